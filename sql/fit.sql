CREATE TEMP MACRO sfw_solve(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, duckwolfe_weight.*, duckwolfe_result.objective, duckwolfe_result.gap,
        duckwolfe_result.loss, duckwolfe_result.negative_class, duckwolfe_result.positive_class
    FROM (
        SELECT *, unnest(duckwolfe_result.weights) AS duckwolfe_weight, generate_subscripts(duckwolfe_result.weights, 1) AS duckwolfe_place
        FROM /* solved */)
    ORDER BY duckwolfe_per, duckwolfe_place);

CREATE TEMP MACRO sfw_run(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, duckwolfe_result.* FROM /* solved */ ORDER BY 1);

CREATE TEMP MACRO sfw_predict(/* arguments */) AS TABLE
SELECT duckwolfe_source.*, duckwolfe_result AS prediction FROM /* applied */;
