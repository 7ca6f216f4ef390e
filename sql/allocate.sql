-- What scg_allocate and its twin share.
CREATE TEMP MACRO duckwolfe_allocated(function, /* arguments of scg_allocate */) AS TABLE
SELECT duckwolfe_per AS per,
    list_transform(duckwolfe_result.allocation,
        lambda duckwolfe_row: {'item': cast_to_type(duckwolfe_row.id, duckwolfe_types.item), 'x': duckwolfe_row.x}) AS allocation,
    unnest(duckwolfe_result.summary), unnest(duckwolfe_result.source)
FROM (
    SELECT duckwolfe_per, duckwolfe_types, duckwolfe_allocate(duckwolfe_call, duckwolfe_held) AS duckwolfe_result
    FROM duckwolfe_call(function, 'allocate_call', {
            'budget': budget, 'T': T, 'upper': upper, 'cost_col': cost_col, 'gamma': gamma, 'method': method, 'tol': tol,
            'batch': batch, 'rho': rho, 'seed': seed, 'per_col': per_col, 'details': function <> 'scg_allocate'}),
        duckwolfe_held(function, 'allocate', source,
            {'user_col': user_col, 'item_col': item_col, 'value_col': value_col, 'weight_col': weight_col, 'per_col': per_col},
            {'sample': sample, 'seed': seed, 'per_col': per_col,
             'items': (FROM duckwolfe_table(function, 'items', items, {'cost_col': cost_col})),
             'constraints': (FROM duckwolfe_table(function, 'constraints', constraints, NULL))})
);

-- Splits a budget among items so as to reach the most users, and proves how many any other split could reach.
-- Returns: item, x, value, bound
-- Example: WITH sees(person, channel, p) AS (VALUES (1, 'radio', 0.2), (2, 'radio', 0.1), (2, 'web', 0.3), (3, 'web', 0.1))
--   FROM scg_allocate(sees, 10);
CREATE TEMP MACRO scg_allocate(
    source,               -- rows of user, item and p, the probability that one unit of the item reaches the user
    budget := NULL,       -- the most that the amounts may cost together; NULL leaves it to upper and the constraints
    T := NULL,            -- iterations; NULL follows the size of the problem
    upper := NULL,        -- the greatest amount of every item, or a list in the items' order
    constraints := NULL,  -- a table of name, variable, coefficient, sense and rhs, whose variables are items
    items := NULL,        -- a table of the candidates, with the item first
    cost_col := NULL,     -- the column of items with the cost of one unit; NULL makes each cost 1
    gamma := NULL,        -- the weak-DR ratio, for the guarantee; NULL is 1
    method := 'auto',     -- auto, scg, nmscg, sga or fw
    tol := NULL,          -- finish when the bound is within this share of the value; NULL is 1e-6
    batch := NULL,        -- users sampled in each iteration; NULL is up to 32
    rho := NULL,          -- [c, offset, power]: the newest gradient weighs c/(t+offset)^power; NULL is [4, 8, 2/3]
    seed := 0,            -- fixes the sample and the answer
    sample := NULL,       -- keep only this many users, drawn as the rows stream past
    user_col := NULL,     -- the user column; NULL takes the first that no option names
    item_col := NULL,     -- the item column; NULL takes the next
    value_col := NULL,    -- the column of probabilities; NULL takes the next
    weight_col := NULL,   -- the column with each user's weight, repeated on the user's rows
    per_col := NULL       -- solve each group of this column on its own, and add a first column per
) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (
    SELECT per, unnest(allocation, max_depth := 2), value, bound
    FROM duckwolfe_allocated('scg_allocate', /* pass on scg_allocate */)
    ORDER BY 1, 2
);

-- Runs scg_allocate, and returns one row for each solve with its trace, its guarantee and what it read.
-- Returns: allocation, trace, method, value, bound, guarantee, status, spent, users, users_held, items, rows, rows_skipped, sampled, iterations, seconds
-- Example: WITH sees AS (SELECT i // 3 AS person, i * i % 7 AS channel, (1 + i % 5) / 20 AS p FROM range(90) t(i))
--   SELECT value, bound, guarantee, spent FROM scg_allocate_run(sees, 5);
CREATE TEMP MACRO scg_allocate_run(/* arguments of scg_allocate */) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (FROM duckwolfe_allocated('scg_allocate_run', /* pass on scg_allocate */) ORDER BY 1);
