-- What sfw_solve and sfw_run share. Only a stream's scan reads the call, so that
-- a lateral radius does not collect the rows again for each value.
CREATE TEMP MACRO duckwolfe_fitted(function, /* arguments of sfw_solve */) AS TABLE
WITH duckwolfe_solve AS (FROM duckwolfe_call(function, 'fit_call', {
        'radius': radius, 'T': T, 'loss': loss, 'domain': domain, 'method': method, 'intercept': intercept, 'standardize': standardize,
        'lower': lower, 'upper': upper, 'tol': tol, 'batch': batch, 'rho': rho, 'step': step, 'seed': seed, 'delta': delta,
        'stream': stream, 'per_col': per_col,
        'constraints': (FROM duckwolfe_table(function, 'constraints', constraints, NULL)), 'details': function = 'sfw_run'})),
    duckwolfe_none AS (SELECT NULL::BIGINT AS duckwolfe_call),
    duckwolfe_scan AS (
        SELECT duckwolfe_open(duckwolfe_query(), function, 'fit', {
            'target': target, 'features': features, 'per_col': per_col, 'loss': loss, 'seed': seed, 'sample': sample,
            'streamed': duckwolfe_call}) AS duckwolfe_call
        FROM query_table(CASE WHEN TRY_CAST(stream AS BOOLEAN) THEN 'duckwolfe_solve' ELSE 'duckwolfe_none' END))
SELECT duckwolfe_per, duckwolfe_fit(duckwolfe_call, duckwolfe_held) AS duckwolfe_result
FROM duckwolfe_solve, query(duckwolfe_held_sql(function, CASE WHEN sample IS NULL THEN 'fit' ELSE 'fit_sample' END, source,
    {'target': target, 'features': features, 'weight_col': weight_col, 'per_col': per_col}));

-- Fits a linear model whose weights must lie in a domain, and proves how far its mean loss can be above the least.
-- Returns: feature, weight, objective, gap, loss, negative_class, positive_class
-- Example: WITH points AS (SELECT i % 7 AS a, i % 5 AS b, 3 * a + 1 AS y FROM range(100) t(i))
--   FROM sfw_solve(points, 'y', 2.5);
CREATE TEMP MACRO sfw_solve(
    source,                -- rows with a target and features
    target,                -- the name of the column to predict
    radius := NULL,        -- the size of the domain; NULL chooses it on held-out rows for l1 and l2, and is 1 for simplex
    T := NULL,             -- Frank-Wolfe iterations; NULL follows the size of the problem
    loss := 'squared',     -- squared, logistic, squared_hinge or huber
    domain := 'l1',        -- l1, l2, box or simplex
    method := 'auto',      -- auto, sfw, minibatch_fw, growing_fw or fw
    features := NULL,      -- a list of columns of numbers, LISTs, ARRAYs or MAPs; NULL takes every other numeric column
    intercept := true,     -- fit a constant term, which no domain limits
    standardize := false,  -- apply the domain to each weight times its feature's standard deviation
    lower := NULL,         -- the least weight, or a list with one for each feature; in a box NULL is -radius
    upper := NULL,         -- the greatest weight, or a list with one for each feature; in a box NULL is radius
    constraints := NULL,   -- a table of name, variable, coefficient, sense and rhs, which cuts the domain
    tol := NULL,           -- the gap, as a share of the objective, at which a fit has converged; NULL is 1e-5
    batch := NULL,         -- rows sampled in each iteration; NULL follows the size of the problem
    rho := NULL,           -- [c, offset, power]: the newest gradient weighs c/(t+offset)^power; NULL is [4, 8, 2/3]
    step := NULL,          -- [c, offset, power]: the step size; NULL is [2, 8, 1]
    seed := 0,             -- fixes the sample and the answer
    sample := NULL,        -- keep only this many rows, drawn as they stream past
    stream := false,       -- step on the rows as they pass and hold only a buffer; the gap is then NULL
    weight_col := NULL,    -- the column with each row's weight
    per_col := NULL,       -- fit each group of this column on its own, and add a first column per
    delta := NULL          -- the error at which huber turns from quadratic to linear; NULL is 1
) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (
    SELECT duckwolfe_per AS per, duckwolfe_weight.*, duckwolfe_result.objective, duckwolfe_result.gap,
        duckwolfe_result.loss, duckwolfe_result.negative_class, duckwolfe_result.positive_class
    FROM (
        SELECT *, unnest(duckwolfe_result.weights) AS duckwolfe_weight, generate_subscripts(duckwolfe_result.weights, 1) AS duckwolfe_place
        FROM duckwolfe_fitted('sfw_solve', /* pass on sfw_solve */))
    ORDER BY duckwolfe_per, duckwolfe_place
);

-- Runs sfw_solve, and returns one row for each fit with its trace, its status and what it read.
-- Returns: weights, trace, objective, gap, radius, status, rows, rows_held, rows_skipped, sampled, method, loss, negative_class, positive_class, iterations, seconds
-- Example: WITH points AS (SELECT i % 7 AS a, i % 5 AS b, 3 * a + sin(i) AS y FROM range(100) t(i))
--   SELECT objective, gap, radius, status FROM sfw_run(points, 'y');
CREATE TEMP MACRO sfw_run(/* arguments of sfw_solve */) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (SELECT duckwolfe_per AS per, duckwolfe_result.* FROM duckwolfe_fitted('sfw_run', /* pass on sfw_solve */) ORDER BY 1);

-- Applies a saved model to each row: a probability for the logistic loss, and otherwise the weighted sum of the features.
-- Returns: the source's columns, prediction
-- Example: WITH points AS (SELECT i AS a, 2 * i + 1 AS y FROM range(5) t(i)), line AS (FROM sfw_solve(points, 'y', 10))
--   FROM sfw_predict(points, line);
CREATE TEMP MACRO sfw_predict(
    source,          -- rows with the model's features, which are matched by name
    model,           -- the rows of sfw_solve, saved anywhere
    per_col := NULL  -- the column that picks each row's group, for a model fitted with per_col
) AS TABLE
WITH duckwolfe_model AS (FROM duckwolfe_call('sfw_predict', 'predict_call',
    {'model': (FROM duckwolfe_table('sfw_predict', 'model', model, NULL)), 'per_col': per_col}))
FROM query(duckwolfe_predict_sql('sfw_predict', 'predict', source, {'per_col': per_col}));
