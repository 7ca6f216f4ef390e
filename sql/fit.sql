-- One value: an example of a list of weights, with only the fields that the call asks for.
CREATE TEMP MACRO duckwolfe_weights(encoded) AS TABLE
SELECT list_value(struct_pack(*COLUMNS(lambda c: c NOT IN ('encoding', 'fill') OR TRY_CAST(encoded AS BOOLEAN) IS TRUE)))
FROM (SELECT '' AS feature, 0::DOUBLE AS weight, '' AS encoding, 0::DOUBLE AS fill);

CREATE TEMP MACRO sfw_solve(/* arguments */) AS TABLE
SELECT COLUMNS(lambda c: CASE WHEN c = 'per' THEN per_col IS NOT NULL WHEN c IN ('encoding', 'fill') THEN TRY_CAST(encode AS BOOLEAN) IS TRUE ELSE true END)
FROM (
    SELECT duckwolfe_per AS per, duckwolfe_weight.feature, duckwolfe_weight.weight, duckwolfe_result.objective, duckwolfe_result.gap,
        duckwolfe_result.loss, duckwolfe_result.negative_class, duckwolfe_result.positive_class, duckwolfe_weight.encoding, duckwolfe_weight.fill
    FROM (
        SELECT *, unnest(duckwolfe_result.weights) AS duckwolfe_weight, generate_subscripts(duckwolfe_result.weights, 1) AS duckwolfe_place
        FROM /* solved */)
    ORDER BY duckwolfe_per ASC NULLS LAST, duckwolfe_place ASC);

CREATE TEMP MACRO sfw_run(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, cast_to_type(duckwolfe_result.weights, (FROM duckwolfe_weights(encode))) AS weights,
        duckwolfe_result.* EXCLUDE (weights)
    FROM /* solved */ ORDER BY 1 ASC NULLS LAST);

CREATE TEMP MACRO sfw_predict(/* arguments */) AS TABLE
SELECT duckwolfe_source.*, duckwolfe_result AS prediction FROM /* applied */;
