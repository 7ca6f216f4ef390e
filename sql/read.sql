-- Reads text files and .xlsx workbooks as people save them, and Parquet and JSON
-- through DuckDB. Every function reads a path this way. Call it yourself, in a
-- CTE or a view, to see what they see or to settle what a file leaves open.
-- Returns: the file's columns, and its hive partitions
-- Example: PREPARE german AS FROM duckwolfe_read($1, separator := ';', decimal := ',');
CREATE TEMP MACRO duckwolfe_read(
    path,              -- a file path, a glob, or a list of them
    separator := NULL, -- the text between cells, where one space means any run of spaces; NULL detects it
    decimal := NULL,   -- the decimal mark, a point or a comma; NULL detects it
    encoding := NULL,  -- a name such as windows-1251 or gbk; NULL reads UTF-8, UTF-16 and Windows-1252
    header := NULL,    -- whether the first row names the columns; NULL detects it
    skip := NULL,      -- the number of lines above the table; NULL detects titles
    missing := NULL,   -- the list of texts that mean NULL, besides an empty cell; NULL is NA and its usual spellings
    types := NULL,     -- a struct from column name to SQL type; the other columns are detected
    sheet := NULL      -- the name of a workbook's sheet; NULL is the first that has a table
) AS TABLE
FROM query(duckwolfe_read_sql({'path': path, 'separator': separator, 'decimal': "decimal", 'encoding': encoding,
    'header': header, 'skip': skip, 'missing': missing, 'types': types, 'sheet': sheet}))
-- now() makes DuckDB look at the files anew for each run of a prepared statement.
WHERE now() IS NOT NULL;
