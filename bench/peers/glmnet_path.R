# glmnet's lasso path, with the rows in memory: glmnet_path.R DATA FEATURES LOSS radii|path|cv
if (!requireNamespace("glmnet", quietly = TRUE)) {
  cat('{"skipped": "glmnet is not installed"}\n')
  quit()
}
arguments <- commandArgs(trailingOnly = TRUE)
file <- paste0(arguments[1], ".f64")
features <- as.integer(arguments[2])
logistic <- arguments[3] == "logistic"
rows <- matrix(readBin(file, "double", file.size(file) / 8, endian = "little"), ncol = features + 1, byrow = TRUE)
x <- rows[, seq_len(features)]
y <- if (logistic) as.numeric(rows[, features + 1] > 0) else rows[, features + 1]
rm(rows)
family <- if (logistic) "binomial" else "gaussian"

# Its first model has no weights, and so no radius. Half of a mean deviance is our objective.
fit <- function() glmnet::glmnet(x, y, family = family, standardize = FALSE)
work <- switch(arguments[4],
  radii = {
    writeLines(sprintf("%.17g", Matrix::colSums(abs(fit()$beta))[-1]), paste0(arguments[1], "-", arguments[3], ".radii"))
    cat("{}\n")
    quit()
  },
  path = function() exp(mean(log(stats::deviance(fit())[-1] / 2 / length(y)))),
  cv = function() min(glmnet::cv.glmnet(x, y, family = family, standardize = FALSE, nfolds = 5)$cvm) / 2
)

set.seed(1)
times <- c()
while (length(times) < 3 && sum(times) < 5) {
  times <- c(times, system.time(value <- work())[["elapsed"]])
}
status <- if (file.exists("/proc/self/status")) grep("^VmHWM", readLines("/proc/self/status"), value = TRUE) else "0"
cat(sprintf('{"seconds": %g, "peak_mb": %g, "value": %.12g}\n', median(times), as.numeric(gsub("\\D", "", status)) / 1024, value))
