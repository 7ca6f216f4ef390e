-- What scg_exemplars and scg_exemplars_run share.
CREATE TEMP MACRO duckwolfe_represented(function, /* arguments of scg_exemplars */) AS TABLE
SELECT *, duckwolfe_picks(duckwolfe_result.selection, duckwolfe_item) AS duckwolfe_selection
FROM (
    SELECT duckwolfe_per, duckwolfe_types.id AS duckwolfe_item, duckwolfe_exemplars(duckwolfe_call, duckwolfe_held) AS duckwolfe_result
    FROM duckwolfe_call(function, 'select_call', {
            'k': k, 'T': T, 'method': method, 'batch': batch, 'rho': rho, 'seed': seed, 'details': function = 'scg_exemplars_run',
            'category_col': category_col, 'quota': quota, 'quota_col': quota_col, 'cost_col': cost_col, 'budget': budget}),
        duckwolfe_held(function, 'exemplars', source,
            {'id_col': id_col, 'vector_col': vector_col, 'weight_col': weight_col, 'per_col': per_col},
            {'metric': metric, 'redundancy': redundancy, 'sample': sample, 'seed': seed,
             'include': duckwolfe_texts(include), 'exclude': duckwolfe_texts(exclude), 'category_col': category_col, 'quota_col': quota_col,
             'items': (FROM duckwolfe_table(function, 'items', items, {'category_col': category_col, 'quota_col': quota_col, 'cost_col': cost_col}))})
);

-- Picks the k rows whose vectors best represent all the rows.
-- Returns: rank, item, gain, value, bound
-- Example: WITH points AS (SELECT i, [cos(i), sin(i)] FROM range(100) t(i)) FROM scg_exemplars(points, 4);
CREATE TEMP MACRO scg_exemplars(
    source,                -- rows of an id and a vector, which is a LIST or ARRAY of numbers
    k := NULL,             -- the most rows to pick; NULL only with a budget
    T := NULL,             -- iterations; NULL is 100
    metric := 'cosine',    -- cosine or euclidean
    id_col := NULL,        -- the id column; NULL takes the first that no option names
    vector_col := NULL,    -- the vector column; NULL takes the next
    redundancy := 0,       -- how much similar picks are penalised; at 1, two equal picks cost what one row is worth
    method := 'auto',      -- auto, scg, nmscg, sga, fw, batch_greedy or greedy
    batch := NULL,         -- rows sampled in each iteration; NULL is 24
    rho := NULL,           -- [c, offset, power]: the newest gradient weighs c/(t+offset)^power; NULL is [0.5, 0, 2/3]
    seed := 0,             -- fixes the sample and the answer
    sample := NULL,        -- keep only this many rows, drawn as they stream past
    weight_col := NULL,    -- the column with each row's weight
    per_col := NULL,       -- solve each group of this column on its own, and add a first column per
    items := NULL,         -- a table of the candidates, with the id first
    category_col := NULL,  -- a column of items, or a list of nested ones, coarsest first
    quota := NULL,         -- the most picks in a category; a list with a list of columns
    quota_col := NULL,     -- instead of quota: the column or columns of items with each category's quota
    cost_col := NULL,      -- the column of items with the costs
    budget := NULL,        -- the most that the picks may cost together
    include := NULL,       -- a list of ids that must be picked
    exclude := NULL        -- a list of ids that must not be picked
) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (
    SELECT duckwolfe_per AS per, unnest(duckwolfe_selection, recursive := true, max_depth := 2)
    FROM duckwolfe_represented('scg_exemplars', /* pass on scg_exemplars */)
    ORDER BY 1, 2
);

-- Runs scg_exemplars, and returns one row for each solve as scg_run does. Its users are the rows.
-- Returns: selection, fractional, trace, method, value, bound, guarantee, curvature, users, users_held, items, rows, rows_skipped, sampled, iterations, seconds
-- Example: WITH points AS (SELECT i, [cos(i), sin(i)] FROM range(100) t(i)) SELECT value, bound, users FROM scg_exemplars_run(points, 4);
CREATE TEMP MACRO scg_exemplars_run(/* arguments of scg_exemplars */) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (
    SELECT duckwolfe_per AS per, duckwolfe_selection AS selection,
        cast_to_type(duckwolfe_result.fractional, [{'item': duckwolfe_item, 'x': 0::DOUBLE}]) AS fractional,
        duckwolfe_result.* EXCLUDE ('selection', 'fractional')
    FROM duckwolfe_represented('scg_exemplars_run', /* pass on scg_exemplars */)
    ORDER BY 1
);
