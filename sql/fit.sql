-- Whether loss is the constant softmax, as a constant even if loss is a lateral column.
-- The type of date_part shows its first argument if that is a constant, and does not otherwise.
CREATE TEMP MACRO duckwolfe_is_softmax(loss) AS
typeof(date_part(CASE WHEN lower(loss::VARCHAR) = 'softmax' THEN 'epoch' ELSE 'year' END, DATE '2000-01-01')) = 'DOUBLE' AND
typeof(date_part(CASE WHEN lower(loss::VARCHAR) = 'softmax' THEN 'year' ELSE 'epoch' END, DATE '2000-01-01')) = 'BIGINT';

-- A list of weights, with only the fields that the call asks for.
CREATE TEMP MACRO duckwolfe_weights(weights, loss, encoded) AS cast_to_type(
    CASE WHEN lower(loss::VARCHAR) = 'softmax' AND NOT duckwolfe_is_softmax(loss)
        THEN error('loss := ''softmax'' adds a column, so it cannot come from a lateral column: write it as a constant') ELSE weights END,
    [struct_extract({
        'one': {'feature': '', 'weight': 0::DOUBLE},
        'many': {'feature': '', 'weight': 0::DOUBLE, 'class': ''},
        'one encoded': {'feature': '', 'weight': 0::DOUBLE, 'encoding': '', 'fill': 0::DOUBLE},
        'many encoded': {'feature': '', 'weight': 0::DOUBLE, 'class': '', 'encoding': '', 'fill': 0::DOUBLE}},
        CASE WHEN duckwolfe_is_softmax(loss) THEN 'many' ELSE 'one' END || CASE WHEN TRY_CAST(encoded AS BOOLEAN) THEN ' encoded' ELSE '' END)]);

CREATE TEMP MACRO sfw_solve(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT COLUMNS('^(per|feature|weight|class)$'), duckwolfe_result.objective, duckwolfe_result.gap, duckwolfe_result.loss,
        duckwolfe_result.negative_class, COLUMNS('^(positive_class|encoding|fill)$')
    FROM (
        SELECT duckwolfe_per AS per, duckwolfe_result, duckwolfe_result.positive_class,
            unnest(duckwolfe_list, recursive := true), generate_subscripts(duckwolfe_list, 1) AS duckwolfe_place
        FROM (SELECT *, duckwolfe_weights(duckwolfe_result.weights, loss, encode) AS duckwolfe_list FROM /* solved */))
    /* in order */, duckwolfe_place ASC);

CREATE TEMP MACRO sfw_run(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, duckwolfe_list AS weights, duckwolfe_result.* EXCLUDE (weights)
    FROM (SELECT *, duckwolfe_weights(duckwolfe_result.weights, loss, encode) AS duckwolfe_list FROM /* solved */))
/* in order */;

CREATE TEMP MACRO sfw_path(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, duckwolfe_point.radius, duckwolfe_list AS weights, duckwolfe_point.* EXCLUDE (radius, weights)
    FROM (
        SELECT *, duckwolfe_weights(duckwolfe_point.weights, loss, encode) AS duckwolfe_list
        FROM (SELECT duckwolfe_per, unnest(duckwolfe_result) AS duckwolfe_point FROM /* solved */)))
/* in order */, radius ASC;

CREATE TEMP MACRO sfw_predict(/* arguments */) AS TABLE
SELECT duckwolfe_source.*, unnest(struct_extract({
    'one': {'prediction': duckwolfe_result.value},
    'many': {'prediction': duckwolfe_result.probabilities[duckwolfe_result.likeliest].key,
        'probabilities': CASE WHEN duckwolfe_result.likeliest > 0 THEN map_from_entries(duckwolfe_result.probabilities) END}},
    CASE WHEN duckwolfe_has_classes(cast_to_type(NULL, (
        SELECT duckwolfe_planned.model FROM query(duckwolfe_planned_sql('sfw_predict', 'solve', {'model': coalesce(model)})))), per_col::VARCHAR)
    THEN 'many' ELSE 'one' END))
FROM /* applied */;
