-- The rows of a solution, with each variable in the type of the example.
CREATE TEMP MACRO duckwolfe_solution(solution, example) AS cast_to_type(solution, [{'variable': example, 'x': 0::DOUBLE}]);

CREATE TEMP MACRO sfw_quadratic(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, unnest(duckwolfe_solution(duckwolfe_result.solution, duckwolfe_types.i), max_depth := 2),
        duckwolfe_result.summary.objective, duckwolfe_result.summary.gap
    FROM /* solved */)
/* in order */, duckwolfe_bytes(variable) ASC, variable ASC;

CREATE TEMP MACRO sfw_quadratic_run(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, duckwolfe_solution(duckwolfe_result.solution, duckwolfe_types.i) AS solution,
        unnest(duckwolfe_result.summary), unnest(duckwolfe_result.terms)
    FROM /* solved */)
/* in order */;

CREATE TEMP MACRO scg_quadratic(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, unnest(duckwolfe_solution(duckwolfe_result.solution, duckwolfe_types.i), max_depth := 2),
        duckwolfe_result.summary.value, duckwolfe_result.summary.bound
    FROM /* solved */)
/* in order */, duckwolfe_bytes(variable) ASC, variable ASC;

CREATE TEMP MACRO scg_quadratic_run(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, duckwolfe_solution(duckwolfe_result.solution, duckwolfe_types.i) AS solution,
        unnest(duckwolfe_result.summary), duckwolfe_result.monotone, unnest(duckwolfe_result.terms)
    FROM /* solved */)
/* in order */;
