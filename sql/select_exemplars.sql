CREATE TEMP MACRO scg_exemplars(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, unnest(duckwolfe_picks(duckwolfe_result, duckwolfe_types.id), max_depth := 2)
    FROM /* solved */)
/* in order */, rank ASC;

CREATE TEMP MACRO scg_exemplars_run(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, duckwolfe_picks(duckwolfe_result.selection, duckwolfe_types.id) AS selection,
        duckwolfe_amounts(duckwolfe_result.fractional, duckwolfe_types.id) AS fractional,
        duckwolfe_result.* EXCLUDE (selection, fractional)
    FROM /* solved */)
/* in order */;

CREATE TEMP MACRO scg_diversify(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, unnest(duckwolfe_picks(duckwolfe_result, duckwolfe_types.id), max_depth := 2)
    FROM /* solved */)
/* in order */, rank ASC;

CREATE TEMP MACRO scg_diversify_run(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, duckwolfe_picks(duckwolfe_result.selection, duckwolfe_types.id) AS selection,
        duckwolfe_amounts(duckwolfe_result.fractional, duckwolfe_types.id) AS fractional,
        duckwolfe_result.* EXCLUDE (selection, fractional)
    FROM /* solved */)
/* in order */;
