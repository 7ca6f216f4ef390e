-- The rows of a selection, with each item in the type of the example.
CREATE TEMP MACRO duckwolfe_picks(picks, example) AS
cast_to_type(picks, [{'rank': 0::BIGINT, 'item': example, 'gain': 0::DOUBLE, 'value': 0::DOUBLE, 'bound': 0::DOUBLE}]);

-- What scg_select and scg_run share.
CREATE TEMP MACRO duckwolfe_selected(function, /* arguments of scg_select */) AS TABLE
SELECT *, duckwolfe_picks(duckwolfe_result.selection, duckwolfe_item) AS duckwolfe_selection
FROM (
    SELECT duckwolfe_per, duckwolfe_types.item AS duckwolfe_item, duckwolfe_select(duckwolfe_call, duckwolfe_held) AS duckwolfe_result
    FROM duckwolfe_call(function, 'select_call', {
            'k': k, 'T': T, 'method': method, 'batch': batch, 'rho': rho, 'seed': seed, 'details': function = 'scg_run',
            'category_col': category_col, 'quota': quota, 'quota_col': quota_col, 'cost_col': cost_col, 'budget': budget}),
        duckwolfe_held(function, 'select', source,
            {'user_col': user_col, 'item_col': item_col, 'value_col': value_col, 'weight_col': weight_col, 'per_col': per_col},
            {'objective': objective, 'power': power, 'cap': cap, 'sample': sample, 'seed': seed, 'weight_col': weight_col,
             'include': duckwolfe_texts(include), 'exclude': duckwolfe_texts(exclude), 'category_col': category_col, 'quota_col': quota_col,
             'items': (FROM duckwolfe_table(function, 'items', items, {'category_col': category_col, 'quota_col': quota_col, 'cost_col': cost_col}))})
);

-- Picks the k items that serve the users best, and proves how much any other choice could be worth.
-- Returns: rank, item, gain, value, bound
-- Example: WITH ratings(person, film, stars) AS (VALUES (1, 'Alien', 5), (1, 'Brazil', 4), (2, 'Brazil', 4), (2, 'Cars', 5))
--   FROM scg_select(ratings, 2);
CREATE TEMP MACRO scg_select(
    source,                            -- rows of user, item and value; with two columns every value is 1
    k := NULL,                         -- the most items to pick; NULL only with a budget
    T := NULL,                         -- iterations; NULL follows the size of the problem
    objective := 'facility_location',  -- facility_location, concave, coverage, probabilistic, saturated or cut
    method := 'auto',                  -- auto, scg, nmscg, sga, fw, batch_greedy or greedy
    batch := NULL,                     -- users sampled in each iteration; NULL follows the size of the problem
    rho := NULL,                       -- [c, offset, power]: the newest gradient weighs c/(t+offset)^power; NULL is [0.5, 0, 2/3]
    seed := 0,                         -- fixes the sample and the answer
    sample := NULL,                    -- keep only this many users, drawn as the rows stream past
    user_col := NULL,                  -- the user column; NULL takes the first that no option names
    item_col := NULL,                  -- the item column; NULL takes the next
    value_col := NULL,                 -- the value column; NULL takes the next, if there is one
    weight_col := NULL,                -- the column with each user's weight, repeated on the user's rows
    per_col := NULL,                   -- solve each group of this column on its own, and add a first column per
    power := NULL,                     -- the exponent of concave, above 0 and at most 1; NULL is 0.5
    cap := NULL,                       -- the sum at which saturated stops counting
    items := NULL,                     -- a table of the candidates, with the item first
    category_col := NULL,              -- a column of items, or a list of nested ones, coarsest first
    quota := NULL,                     -- the most picks in a category; a list with a list of columns
    quota_col := NULL,                 -- instead of quota: the column or columns of items with each category's quota
    cost_col := NULL,                  -- the column of items with the costs
    budget := NULL,                    -- the most that the picks may cost together
    include := NULL,                   -- a list of items that must be picked
    exclude := NULL                    -- a list of items that must not be picked
) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (
    SELECT duckwolfe_per AS per, unnest(duckwolfe_selection, recursive := true, max_depth := 2)
    FROM duckwolfe_selected('scg_select', /* pass on scg_select */)
    ORDER BY 1, 2
);

-- Runs scg_select, and returns one row for each solve with its trace, its guarantee and what it read.
-- Returns: selection, fractional, trace, method, value, bound, guarantee, curvature, users, users_held, items, rows, rows_skipped, sampled, iterations, seconds
-- Example: WITH ratings AS (SELECT i // 5 AS person, i * i % 7 AS film, 1 + i % 5 AS stars FROM range(100) t(i))
--   SELECT value, bound, guarantee, users FROM scg_run(ratings, 2);
CREATE TEMP MACRO scg_run(/* arguments of scg_select */) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (
    SELECT duckwolfe_per AS per, duckwolfe_selection AS selection,
        cast_to_type(duckwolfe_result.fractional, [{'item': duckwolfe_item, 'x': 0::DOUBLE}]) AS fractional,
        duckwolfe_result.* EXCLUDE ('selection', 'fractional')
    FROM duckwolfe_selected('scg_run', /* pass on scg_select */)
    ORDER BY 1
);

-- Gives the exact value of a selection over the whole source, however large.
-- Returns: value
-- Example: WITH ratings(person, film, stars) AS (VALUES (1, 'Alien', 5), (1, 'Brazil', 4), (2, 'Cars', 5)),
--   slate AS (SELECT 'Brazil' AS item) FROM scg_score(ratings, slate);
CREATE TEMP MACRO scg_score(
    source,                            -- rows of user, item and value, as for scg_select
    selection,                         -- a table with a column named item, or with the items first
    objective := 'facility_location',  -- facility_location, concave, coverage, probabilistic, saturated or cut
    user_col := NULL,                  -- the user column; NULL takes the first that no option names
    item_col := NULL,                  -- the item column; NULL takes the next
    value_col := NULL,                 -- the value column; NULL takes the next, if there is one
    weight_col := NULL,                -- the column with each user's weight, repeated on the user's rows
    per_col := NULL,                   -- score each group on its own, with its own items if selection has a column per
    power := NULL,                     -- the exponent of concave; NULL is 0.5
    cap := NULL                        -- the sum at which saturated stops counting
) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (
    SELECT duckwolfe_per AS per, duckwolfe_score(
        duckwolfe_open(duckwolfe_query(), 'scg_score', 'score_call', {'per': duckwolfe_text(duckwolfe_per)}), duckwolfe_held) AS value
    FROM duckwolfe_held('scg_score', 'score', source,
        {'user_col': user_col, 'item_col': item_col, 'value_col': value_col, 'weight_col': weight_col, 'per_col': per_col},
        {'objective': objective, 'power': power, 'cap': cap, 'item_col': item_col, 'weight_col': weight_col, 'per_col': per_col,
         'selection': (FROM duckwolfe_table('scg_score', 'selection', selection, NULL))})
    ORDER BY 1
);
