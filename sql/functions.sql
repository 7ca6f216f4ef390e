-- Lists duckwolfe's functions. Each element of arguments has a name, a default
-- (NULL where the argument is required) and a description.
-- Returns: name, description, arguments, returns, example
-- Example: SELECT name, unnest(arguments).name AS argument FROM duckwolfe_functions();
CREATE TEMP MACRO duckwolfe_functions() AS TABLE
SELECT unnest(from_json(/* documentation */, '[{"name": "TEXT", "description": "TEXT",
    "arguments": [{"name": "TEXT", "default": "TEXT", "description": "TEXT"}], "returns": "TEXT", "example": "TEXT"}]'
), max_depth := 2);
