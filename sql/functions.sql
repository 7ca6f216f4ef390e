CREATE TEMP MACRO duckwolfe_functions() AS TABLE
SELECT unnest(from_json(/* documentation */, '[{"name": "TEXT", "description": "TEXT",
    "arguments": [{"name": "TEXT", "default": "TEXT", "description": "TEXT"}], "returns": "TEXT", "example": "TEXT"}]'
), max_depth := 2);
