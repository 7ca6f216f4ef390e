CREATE TEMP MACRO duckwolfe_functions() AS TABLE SELECT unnest(duckwolfe_documentation(NULL), max_depth := 2);

CREATE TEMP MACRO duckwolfe_notices() AS TABLE SELECT duckwolfe_0 AS function, duckwolfe_1 AS message FROM duckwolfe_heard('');
