CREATE TEMP MACRO scg_allocate(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, unnest(duckwolfe_amounts(duckwolfe_result.allocation, duckwolfe_types.item), max_depth := 2),
        duckwolfe_result.summary.value, duckwolfe_result.summary.bound
    FROM /* solved */)
/* in order */, duckwolfe_bytes(item) ASC, item ASC;

CREATE TEMP MACRO scg_allocate_run(/* arguments */) AS TABLE /* per if grouped */ (
    SELECT duckwolfe_per AS per, duckwolfe_amounts(duckwolfe_result.allocation, duckwolfe_types.item) AS allocation,
        unnest(duckwolfe_result.summary), unnest(duckwolfe_result.source)
    FROM /* solved */)
/* in order */;
