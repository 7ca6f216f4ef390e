-- A column of a saved model, as sfw_fill and sfw_top take it.
CREATE TEMP MACRO duckwolfe_saved(x DOUBLE[]) AS x::DOUBLE[], (x) AS duckwolfe_text(x);

-- Adds the model to the solves. One column holds the ids of both
-- sides, so it has their type if they share one, else a type that holds both.
CREATE TEMP MACRO duckwolfe_completed(solved) AS TABLE
SELECT duckwolfe_per AS per, duckwolfe_result, cast_to_type(duckwolfe_result.model, [{'side': '', 'id': struct_extract(
        {'same': row_id, 'whole': NULL::BIGINT, 'text': NULL::VARCHAR},
        CASE WHEN typeof(row_id) = typeof(column_id) THEN 'same'
            WHEN regexp_full_match(typeof(row_id) || typeof(column_id), '(U?(TINYINT|SMALLINT|INTEGER)|BIGINT)+') THEN 'whole'
            ELSE 'text' END), 'factors': [0::DOUBLE], 'bias': 0::DOUBLE}]) AS model
FROM (SELECT *, duckwolfe_types.row AS row_id, duckwolfe_types.column AS column_id FROM query_table(solved));

CREATE TEMP MACRO sfw_complete(/* arguments */) AS TABLE
WITH duckwolfe_solved AS (FROM /* solved */)
/* per if grouped */ (
    SELECT per, duckwolfe_profile.* EXCLUDE (bias), objective, gap, duckwolfe_profile.bias
    FROM (SELECT per, duckwolfe_result.objective, duckwolfe_result.gap, unnest(model) AS duckwolfe_profile FROM duckwolfe_completed('duckwolfe_solved')))
/* in order */, side DESC, duckwolfe_bytes(id) ASC, id ASC;

CREATE TEMP MACRO sfw_complete_run(/* arguments */) AS TABLE
WITH duckwolfe_solved AS (FROM /* solved */)
/* per if grouped */ (SELECT per, model, duckwolfe_result.* EXCLUDE (model) FROM duckwolfe_completed('duckwolfe_solved'))
/* in order */;

CREATE TEMP MACRO sfw_fill(/* arguments */) AS TABLE
SELECT COLUMNS(lambda c: c <> 'duckwolfe_end') FROM (SELECT duckwolfe_source.*, duckwolfe_result AS prediction FROM /* applied */);

CREATE TEMP MACRO sfw_top(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, unnest(cast_to_type(duckwolfe_result,
        [{'row_id': duckwolfe_types.id, 'rank': 0::BIGINT, 'column_id': duckwolfe_types.id, 'prediction': 0::DOUBLE}]), recursive := true)
    FROM /* solved */)
/* in order */, duckwolfe_bytes(row_id) ASC, row_id ASC, rank ASC;
