-- What sfw_complete and sfw_complete_run share. One column holds the ids of both
-- sides, so it has their type if they share one, else a type that holds both.
CREATE TEMP MACRO duckwolfe_completed(function, /* arguments of sfw_complete */) AS TABLE
SELECT *, cast_to_type(duckwolfe_result.model, [{'side': '', 'id': struct_extract(
        {'same': duckwolfe_row, 'whole': NULL::BIGINT, 'text': NULL::VARCHAR},
        CASE WHEN typeof(duckwolfe_row) = typeof(duckwolfe_column) THEN 'same'
            WHEN regexp_full_match(typeof(duckwolfe_row) || typeof(duckwolfe_column), '(U?(TINYINT|SMALLINT|INTEGER)|BIGINT)+') THEN 'whole'
            ELSE 'text' END), 'factors': [0::DOUBLE], 'bias': 0::DOUBLE}]) AS duckwolfe_model
FROM (
    SELECT duckwolfe_per, duckwolfe_types.row AS duckwolfe_row, duckwolfe_types.column AS duckwolfe_column,
        duckwolfe_complete(duckwolfe_call, duckwolfe_held) AS duckwolfe_result
    FROM duckwolfe_call(function, 'complete_call', {'radius': radius, 'T': T, 'psd': psd, 'method': method, 'center': center,
            'tol': tol, 'batch': batch, 'rho': rho, 'step': step, 'seed': seed}),
        duckwolfe_held(function, 'complete', source,
            {'row_col': row_col, 'column_col': column_col, 'value_col': value_col, 'per_col': per_col},
            {'psd': psd, 'sample': sample, 'seed': seed}));

-- Fits a low-rank matrix to some of its entries, and proves how far half its sum of squared errors can be above the least.
-- Returns: side, id, factors, objective, gap, bias
-- Example: WITH products AS (SELECT a, b, a * b FROM range(1, 6) s(a), range(1, 6) t(b) WHERE a <> b)
--   FROM sfw_complete(products, 55);
CREATE TEMP MACRO sfw_complete(
    source,              -- rows of row id, column id and value
    radius := NULL,      -- the largest nuclear norm; NULL chooses it on held-out entries
    T := NULL,           -- Frank-Wolfe iterations; NULL is 1000, or 10 before the finish of auto
    psd := false,        -- fit a symmetric, positive semidefinite matrix, whose rows and columns are the same ids
    method := 'auto',    -- auto, sfw, minibatch_fw, growing_fw or fw
    center := NULL,      -- first take out a bias for each row and column; NULL is false with radius or psd, and else chosen on held-out entries
    tol := NULL,         -- the gap, as a share of the objective, at which a fit has converged; NULL is 1e-4
    batch := NULL,       -- entries sampled in each iteration; NULL is a tenth of them and at least 100, or 1 for growing_fw
    rho := NULL,         -- [c, offset, power]: the newest gradient weighs c/(t+offset)^power; NULL is [4, 8, 2/3]
    step := NULL,        -- [c, offset, power]: the step size; NULL is [2, 8, 1]
    seed := 0,           -- fixes the sample and the answer
    sample := NULL,      -- keep only this many row ids, each with all its entries, drawn as they stream past
    row_col := NULL,     -- the column of row ids; NULL takes the first that no option names
    column_col := NULL,  -- the column of column ids; NULL takes the next
    value_col := NULL,   -- the column of values; NULL takes the next
    per_col := NULL      -- fit each group of this column on its own, and add a first column per
) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (
    SELECT duckwolfe_per AS per, duckwolfe_profile.* EXCLUDE (bias), duckwolfe_objective AS objective, duckwolfe_gap AS gap, duckwolfe_profile.bias
    FROM (
        SELECT duckwolfe_per, unnest(duckwolfe_model) AS duckwolfe_profile, duckwolfe_result.objective AS duckwolfe_objective, duckwolfe_result.gap AS duckwolfe_gap
        FROM duckwolfe_completed('sfw_complete', /* pass on sfw_complete */))
    ORDER BY 1, 2 DESC, 3
);

-- Runs sfw_complete, and returns one row for each fit with its trace, its status and what it read.
-- Returns: model, trace, objective, gap, error, radius, status, rank, centered, held_out_rmse, rows, rows_held, rows_skipped, sampled, method, iterations, seconds
-- Example: WITH products AS (SELECT a, b, a * b FROM range(1, 21) s(a), range(1, 21) t(b) WHERE (a + 2 * b) % 5 > 0)
--   SELECT radius, rank, status FROM sfw_complete_run(products);
CREATE TEMP MACRO sfw_complete_run(/* arguments of sfw_complete */) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (
    SELECT duckwolfe_per AS per, duckwolfe_model AS model, duckwolfe_result.* EXCLUDE (model)
    FROM duckwolfe_completed('sfw_complete_run', /* pass on sfw_complete */)
    ORDER BY 1
);

-- Predicts each pair of a row and a column from a saved model. An id that the model lacks counts as the average id of its side.
-- Returns: the source's columns, prediction
-- Example: WITH products AS (SELECT a, b, a * b FROM range(1, 6) s(a), range(1, 6) t(b) WHERE a <> b),
--   fitted AS (FROM sfw_complete(products, 55)), pairs(a, b) AS (VALUES (3, 3), (4, 4)) FROM sfw_fill(pairs, fitted);
CREATE TEMP MACRO sfw_fill(
    source,              -- rows of row id and column id
    model,               -- the rows of sfw_complete, saved anywhere
    row_col := NULL,     -- the column of row ids; NULL takes the first that no option names
    column_col := NULL,  -- the column of column ids; NULL takes the next
    per_col := NULL      -- the column that picks each row's group, for a model fitted with per_col
) AS TABLE
WITH duckwolfe_model AS (FROM duckwolfe_call('sfw_fill', 'fill_call',
    {'model': (FROM duckwolfe_table('sfw_fill', 'factors', model, NULL)), 'per_col': per_col}))
FROM query(duckwolfe_fill_sql('sfw_fill', 'fill', source, {'row_col': row_col, 'column_col': column_col, 'per_col': per_col}));
