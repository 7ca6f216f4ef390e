-- The rows of a selection, with each item in the type of the example.
CREATE TEMP MACRO duckwolfe_picks(picks, example) AS
cast_to_type(picks, [{'rank': 0::BIGINT, 'item': example, 'gain': 0::DOUBLE, 'value': 0::DOUBLE, 'bound': 0::DOUBLE}]);

CREATE TEMP MACRO scg_select(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, unnest(duckwolfe_picks(duckwolfe_result.selection, duckwolfe_types.item), max_depth := 2)
    FROM /* solved */ ORDER BY 1, 2);

CREATE TEMP MACRO scg_run(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, duckwolfe_picks(duckwolfe_result.selection, duckwolfe_types.item) AS selection,
        duckwolfe_amounts(duckwolfe_result.fractional, duckwolfe_types.item) AS fractional,
        duckwolfe_result.* EXCLUDE (selection, fractional)
    FROM /* solved */ ORDER BY 1);

CREATE TEMP MACRO scg_score(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, duckwolfe_result AS value FROM /* solved */ ORDER BY 1);
