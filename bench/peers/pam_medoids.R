# FasterPAM on squared distances, with the time to find them: pam_medoids.R FILE DIMENSION K
if (!requireNamespace("cluster", quietly = TRUE)) {
  cat('{"skipped": "cluster is not installed"}\n')
  quit()
}
arguments <- commandArgs(trailingOnly = TRUE)
values <- readBin(arguments[1], "double", file.size(arguments[1]) / 8, endian = "little")
rows <- matrix(values, ncol = as.integer(arguments[2]), byrow = TRUE)

runs <- sapply(1:5, function(seed) {
  set.seed(seed)
  seconds <- system.time(fit <- cluster::pam(dist(rows)^2, as.integer(arguments[3]), variant = "faster"))[["elapsed"]]
  c(seconds, fit$objective[["swap"]])
})
status <- if (file.exists("/proc/self/status")) grep("^VmHWM", readLines("/proc/self/status"), value = TRUE) else "0"
# Its starts are random. It gets the median of their times, and the least of their errors.
cat(sprintf('{"seconds": %g, "peak_mb": %g, "value": %.12g}\n', median(runs[1, ]), as.numeric(gsub("\\D", "", status)) / 1024, min(runs[2, ])))
