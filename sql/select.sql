-- The rows of a selection, with each item in the type of the example.
CREATE TEMP MACRO duckwolfe_picks(picks, example) AS
cast_to_type(picks, [{'rank': 0::BIGINT, 'item': example, 'gain': 0::DOUBLE, 'value': 0::DOUBLE, 'bound': 0::DOUBLE}]);

-- The same, after the number of the set that each is in.
CREATE TEMP MACRO duckwolfe_choices(picks, example) AS
cast_to_type(picks, [{'choice': 0::BIGINT, 'rank': 0::BIGINT, 'item': example, 'gain': 0::DOUBLE, 'value': 0::DOUBLE, 'bound': 0::DOUBLE}]);

CREATE TEMP MACRO scg_select(/* arguments */) AS TABLE
SELECT COLUMNS(lambda c: (c <> 'per' OR per_col IS NOT NULL) AND (c <> 'choice' OR alternatives IS NOT NULL)) FROM (
    SELECT duckwolfe_per AS per, unnest(duckwolfe_choices(duckwolfe_result, duckwolfe_types.item), max_depth := 2)
    FROM /* solved */)
/* in order */, choice ASC, rank ASC;

CREATE TEMP MACRO scg_run(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per,
        struct_extract({
            'one': duckwolfe_picks(duckwolfe_result.selection, duckwolfe_types.item),
            'many': duckwolfe_choices(duckwolfe_result.selection, duckwolfe_types.item)
        }, CASE WHEN alternatives IS NULL THEN 'one' ELSE 'many' END) AS selection,
        duckwolfe_amounts(duckwolfe_result.fractional, duckwolfe_types.item) AS fractional,
        duckwolfe_result.* EXCLUDE (selection, fractional)
    FROM /* solved */)
/* in order */;

CREATE TEMP MACRO scg_cover(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, unnest(cast_to_type(duckwolfe_result, [{'rank': 0::BIGINT, 'item': duckwolfe_types.item,
        'gain': 0::DOUBLE, 'value': 0::DOUBLE, 'cost': 0::DOUBLE, 'bound': 0::DOUBLE}]), max_depth := 2)
    FROM /* solved */)
/* in order */, rank ASC;

CREATE TEMP MACRO scg_assign(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per,
        unnest(cast_to_type(duckwolfe_result, [{
            'user': struct_extract(duckwolfe_types, CASE WHEN metric IS NULL THEN 'user' ELSE 'id' END),
            'item': struct_extract(duckwolfe_types, CASE WHEN metric IS NULL THEN 'item' ELSE 'id' END), 'value': 0::DOUBLE}]), max_depth := 2)
    FROM /* solved */)
/* in order */, duckwolfe_bytes("user") ASC, "user" ASC;

CREATE TEMP MACRO scg_score(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, duckwolfe_result AS value FROM /* solved */)
/* in order */;
