-- What every family builds on. Internal names start with duckwolfe_, aliases
-- too: a user's argument is pasted into a macro, where an alias could capture it.

-- An id as text. A number loses its trailing zeros, so that 2, 2.0 and 2.00 match.
CREATE TEMP MACRO duckwolfe_trimmed(text, type) AS
CASE WHEN regexp_matches(type, '^(DECIMAL|DOUBLE|FLOAT)') THEN regexp_replace(text, '\.0+$|(\.\d*[1-9])0+$', '\1') ELSE text END;
CREATE TEMP MACRO duckwolfe_text(x) AS duckwolfe_trimmed(x::VARCHAR, typeof(x));

-- An id as the solvers take it.
CREATE TEMP MACRO duckwolfe_id(x INTEGER) AS x::INTEGER, (x BIGINT) AS x::BIGINT, (x UBIGINT) AS x, (x) AS duckwolfe_text(x);

-- A list of ids, or a single one, as a list of text.
CREATE TEMP MACRO duckwolfe_texts(x) AS list_transform(
    coalesce(TRY_CAST(CASE WHEN typeof(x) LIKE '%]' THEN x END AS VARCHAR[]), CASE WHEN x IS NOT NULL THEN [x::VARCHAR] END),
    lambda duckwolfe_x: duckwolfe_trimmed(duckwolfe_x, typeof(x)));

-- One row with the handle of a call whose options have been checked.
CREATE TEMP MACRO duckwolfe_call(function, opener, options) AS TABLE
SELECT duckwolfe_open(duckwolfe_query(), function, opener, options) AS duckwolfe_call;

-- One row for each per_col group that has rows: duckwolfe_per; duckwolfe_types,
-- a NULL STRUCT with the types of the id columns; and duckwolfe_held, the handle
-- of its sink. named is a STRUCT of the options that name columns, and options
-- one of those that act during the scan.
CREATE TEMP MACRO duckwolfe_held(function, layout, source, named, options) AS TABLE
WITH duckwolfe_scan AS (FROM duckwolfe_call(function, layout, options))
FROM query(duckwolfe_held_sql(function, layout, source, named));

-- A small table as one value, to pass among the options; NULL if source is.
CREATE TEMP MACRO duckwolfe_table(function, layout, source, named) AS TABLE
FROM query(duckwolfe_table_sql(function, layout, source, named));
