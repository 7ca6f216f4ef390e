-- The condition makes this a statement that used duckwolfe, even if DuckDB reads the files.
CREATE TEMP MACRO duckwolfe_read(/* arguments */) AS TABLE
FROM query(duckwolfe_read_sql(/* as a struct */)) WHERE (SELECT duckwolfe_0 FROM duckwolfe_statement('')) > 0;
