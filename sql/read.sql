CREATE TEMP MACRO duckwolfe_read(/* arguments */) AS TABLE
FROM query(duckwolfe_read_sql(/* as a struct */))
-- now() makes DuckDB look at the files anew for each run of a prepared statement.
WHERE now() IS NOT NULL;
