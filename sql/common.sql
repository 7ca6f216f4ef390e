-- What every family builds on. Internal names start with duckwolfe_, aliases
-- too: a user's argument is pasted into a macro, where an alias could capture it.

-- An id as text. A number loses its trailing zeros, so that 2, 2.0 and 2.00 match.
-- The typed forms, here and below, are quicker to plan.
CREATE TEMP MACRO duckwolfe_trimmed(text, type) AS
CASE WHEN regexp_matches(type, '^(DECIMAL|DOUBLE|FLOAT)')
    THEN regexp_replace(regexp_replace(text, '^\.0+$', '0'), '\.0+$|(\.\d*[1-9])0+$', '\1') ELSE text END;
CREATE TEMP MACRO duckwolfe_text(x BIGINT) AS x::VARCHAR, (x) AS duckwolfe_trimmed(x::VARCHAR, typeof(x));

-- A key that orders and groups text by its bytes, whatever the collation, and is NULL for any other type.
CREATE TEMP MACRO duckwolfe_bytes(x BIGINT) AS NULL::BLOB, (x) AS CASE WHEN typeof(x) = 'VARCHAR' THEN encode(x::VARCHAR) END;

-- An id as the solvers take it.
CREATE TEMP MACRO duckwolfe_id(x INTEGER) AS x::INTEGER, (x BIGINT) AS x::BIGINT, (x UBIGINT) AS x, (x) AS duckwolfe_text(x);

-- A list of ids, or a single one, as a list of text.
CREATE TEMP MACRO duckwolfe_texts(x VARCHAR[]) AS x::VARCHAR[], (x) AS list_transform(
    coalesce(TRY_CAST(CASE WHEN typeof(x) LIKE '%]' THEN x END AS VARCHAR[]), CASE WHEN x IS NOT NULL THEN [x::VARCHAR] END),
    lambda duckwolfe_x: duckwolfe_trimmed(duckwolfe_x, typeof(x)));

-- A list of items and amounts, with each item in the type of the example.
CREATE TEMP MACRO duckwolfe_amounts(amounts, example) AS cast_to_type(amounts, [{'item': example, 'x': 0::DOUBLE}]);

-- Below, plan, scan and solve are STRUCTs of the arguments of each stage.

-- One row with the handle of a call whose options have been checked. stage is
-- 'scan', 'solve', or 'whole' for a scan that needs every argument.
CREATE TEMP MACRO duckwolfe_call(function, stage, plan, scan, solve) AS TABLE
SELECT duckwolfe_open(duckwolfe_0, function, stage, duckwolfe_planned, scan, solve) AS duckwolfe_call
FROM query(duckwolfe_planned_sql(function, stage, plan));

-- One row for each call and each per_col group that has rows, once all are solved: duckwolfe_per;
-- duckwolfe_types, a NULL STRUCT with the types of the id columns; and duckwolfe_ticket. The scan is
-- kept apart from the call, so that lateral arguments do not repeat it. The list keeps the query
-- around the call from filtering the scan.
CREATE TEMP MACRO duckwolfe_solves(function, plan, scan, solve) AS TABLE
SELECT duckwolfe_solve.* FROM (
    SELECT unnest(duckwolfe_queued) AS duckwolfe_solve
    FROM duckwolfe_wait(''), (
        SELECT list({'duckwolfe_per': duckwolfe_per, 'duckwolfe_types': duckwolfe_types, 'duckwolfe_stamp': duckwolfe_stamp,
            'duckwolfe_ticket': duckwolfe_queue(duckwolfe_call, duckwolfe_held, duckwolfe_text(duckwolfe_per))}) AS duckwolfe_queued
        FROM duckwolfe_call(function, 'solve', plan, scan, solve), (
            WITH duckwolfe_scan AS (FROM duckwolfe_call(function, 'scan', plan, scan, NULL)),
                duckwolfe_once AS (
                    SELECT duckwolfe_open_once(duckwolfe_0, function, 'scan', duckwolfe_planned, scan, NULL, duckwolfe_from) AS duckwolfe_call
                    FROM query(duckwolfe_planned_sql(function, 'scan', plan))),
                duckwolfe_whole AS (FROM duckwolfe_call(function, 'whole', plan, scan, solve))
            FROM query(duckwolfe_rows_sql(function, plan))))
    WHERE duckwolfe_0 = 1);

-- The same for a function that takes audit, which scans the source again.
CREATE TEMP MACRO duckwolfe_audited(function, plan, scan, solve) AS TABLE
WITH duckwolfe_first AS (FROM duckwolfe_solves(function, plan, scan, solve))
FROM query(duckwolfe_audit_sql(function, plan));

CREATE TEMP MACRO duckwolfe_applied(function, plan, scan, solve) AS TABLE
WITH duckwolfe_model AS (FROM duckwolfe_call(function, 'solve', plan, scan, solve))
FROM query(duckwolfe_rows_sql(function, plan));
