-- The rows of a solution, with each variable in the type of the example.
CREATE TEMP MACRO duckwolfe_solution(solution, example) AS
list_transform(solution, lambda duckwolfe_row: {'variable': cast_to_type(duckwolfe_row.id, example), 'x': duckwolfe_row.x});

-- What sfw_quadratic and its twin share.
CREATE TEMP MACRO duckwolfe_minimized(function, /* arguments of sfw_quadratic */) AS TABLE
SELECT duckwolfe_per AS per, duckwolfe_solution(duckwolfe_result.solution, duckwolfe_types.i) AS solution,
    unnest(duckwolfe_result.summary), unnest(duckwolfe_result.terms)
FROM (
    SELECT duckwolfe_per, duckwolfe_types, duckwolfe_minimize(duckwolfe_call, duckwolfe_held) AS duckwolfe_result
    FROM duckwolfe_call(function, 'minimize_call', {
            'T': T, 'domain': domain, 'lower': lower, 'upper': upper, 'radius': radius, 'method': method, 'tol': tol, 'batch': batch,
            'rho': rho, 'step': step, 'seed': seed, 'scenario_col': scenario_col, 'per_col': per_col, 'details': function <> 'sfw_quadratic',
            'constraints': (FROM duckwolfe_table(function, 'constraints', constraints, NULL))}),
        duckwolfe_held(function, 'terms', terms, {'scenario_col': scenario_col, 'per_col': per_col}, {'none': NULL})
);

-- Minimises a convex quadratic within bounds and linear constraints, and proves how far the minimum can be below the answer.
-- Returns: variable, x, objective, gap
-- Example: WITH risk(i, j, covariance) AS (VALUES ('bonds', 'bonds', 0.01), ('shares', 'shares', 0.04))
--   FROM sfw_quadratic(risk, domain := 'simplex');
CREATE TEMP MACRO sfw_quadratic(
    terms,                 -- rows of i, j and coefficient, for coefficient * x_i * x_j; a NULL j makes the term linear
    T := NULL,             -- Frank-Wolfe iterations; NULL follows the size of the problem
    domain := 'box',       -- box, simplex, l1 or l2
    lower := NULL,         -- the least value of every variable, or a list in the variables' order
    upper := NULL,         -- the greatest value of every variable, or a list in the variables' order
    radius := NULL,        -- the size of the l1 or l2 ball, the sum of the simplex where NULL is 1, or the missing sides of the box
    constraints := NULL,   -- a table of name, variable, coefficient, sense and rhs
    scenario_col := NULL,  -- the objective is the mean over this column's values, and gradients come from sampled ones
    method := 'auto',      -- auto, sfw, minibatch_fw, growing_fw or fw
    tol := NULL,           -- the gap to reach, as a share of the objective's size; NULL is 1e-8
    batch := NULL,         -- scenarios sampled in each iteration; NULL is up to 32
    rho := NULL,           -- [c, offset, power]: the newest gradient weighs c/(t+offset)^power; NULL is [1, 1, 2/3] with scenarios, else [4, 8, 2/3]
    step := NULL,          -- [c, offset, power] for the step size; NULL is [2, 8, 1]
    seed := 0,             -- fixes the sampled scenarios
    per_col := NULL        -- solve each group of this column on its own, and add a first column per
) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (
    SELECT per, unnest(solution, max_depth := 2), objective, gap
    FROM duckwolfe_minimized('sfw_quadratic', /* pass on sfw_quadratic */)
    ORDER BY 1, 2
);

-- Runs sfw_quadratic, and returns one row for each solve with its trace and status.
-- Returns: solution, trace, method, objective, gap, status, variables, scenarios, rows, rows_skipped, iterations, seconds
-- Example: WITH terms(i, j, coefficient) AS (VALUES ('a', 'a', 1), ('a', NULL, -3))
--   SELECT objective, gap, status FROM sfw_quadratic_run(terms, lower := 0, upper := 10);
CREATE TEMP MACRO sfw_quadratic_run(/* arguments of sfw_quadratic */) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (FROM duckwolfe_minimized('sfw_quadratic_run', /* pass on sfw_quadratic */) ORDER BY 1);

-- What scg_quadratic and its twin share.
CREATE TEMP MACRO duckwolfe_maximized(function, /* arguments of scg_quadratic */) AS TABLE
SELECT duckwolfe_per AS per, duckwolfe_solution(duckwolfe_result.solution, duckwolfe_types.i) AS solution,
    unnest(duckwolfe_result.summary), duckwolfe_result.monotone, unnest(duckwolfe_result.terms)
FROM (
    SELECT duckwolfe_per, duckwolfe_types, duckwolfe_maximize(duckwolfe_call, duckwolfe_held) AS duckwolfe_result
    FROM duckwolfe_call(function, 'maximize_call', {
            'T': T, 'upper': upper, 'gamma': gamma, 'method': method, 'tol': tol, 'batch': batch, 'rho': rho, 'seed': seed,
            'scenario_col': scenario_col, 'per_col': per_col, 'details': function <> 'scg_quadratic',
            'constraints': (FROM duckwolfe_table(function, 'constraints', constraints, NULL))}),
        duckwolfe_held(function, 'terms', terms, {'scenario_col': scenario_col, 'per_col': per_col}, {'none': NULL})
);

-- Maximises a quadratic with diminishing returns over amounts from 0 to upper, and proves how much any other amounts could be worth.
-- Returns: variable, x, value, bound
-- Example: WITH sales(i, j, coefficient) AS (VALUES ('tea', NULL, 3), ('coffee', NULL, 2), ('tea', 'tea', -2), ('tea', 'coffee', -1))
--   FROM scg_quadratic(sales);
CREATE TEMP MACRO scg_quadratic(
    terms,                 -- rows of i, j and coefficient, as for sfw_quadratic; only linear terms may be positive
    T := NULL,             -- iterations; NULL follows the size of the problem
    upper := 1,            -- the greatest value of every variable, or a list in the variables' order; NULL leaves it to the constraints
    constraints := NULL,   -- a table of name, variable, coefficient, sense and rhs
    scenario_col := NULL,  -- the objective is the mean over this column's values, and gradients come from sampled ones
    gamma := NULL,         -- the weak-DR ratio, for the guarantee; below 1 it admits positive products in a monotone objective
    method := 'auto',      -- auto, scg, nmscg, sga or fw
    tol := NULL,           -- stop searching when the bound is within this share of the value; NULL is 1e-6
    batch := NULL,         -- scenarios sampled in each iteration; NULL is up to 32
    rho := NULL,           -- [c, offset, power]: the newest gradient weighs c/(t+offset)^power; NULL is [4, 8, 2/3]
    seed := 0,             -- fixes the answer
    per_col := NULL        -- solve each group of this column on its own, and add a first column per
) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (
    SELECT per, unnest(solution, max_depth := 2), value, bound
    FROM duckwolfe_maximized('scg_quadratic', /* pass on scg_quadratic */)
    ORDER BY 1, 2
);

-- Runs scg_quadratic, and returns one row for each solve with its trace and guarantee.
-- Returns: solution, trace, method, value, bound, guarantee, status, monotone, variables, scenarios, rows, rows_skipped, iterations, seconds
-- Example: WITH terms(i, j, coefficient) AS (VALUES ('a', NULL, 1), ('b', NULL, 1), ('a', 'b', -2))
--   SELECT value, bound, guarantee, monotone FROM scg_quadratic_run(terms);
CREATE TEMP MACRO scg_quadratic_run(/* arguments of scg_quadratic */) AS TABLE
SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL)
FROM (FROM duckwolfe_maximized('scg_quadratic_run', /* pass on scg_quadratic */) ORDER BY 1);
