-- Small synthetic tables, each with one best answer.
CREATE TABLE ratings AS SELECT 'north' AS region, i // 4 AS person, 'film ' || (i * i + i // 4) % 9 AS film, 1 + i * 7 % 11 AS stars FROM range(120) t(i)
    QUALIFY row_number() OVER (PARTITION BY person, film ORDER BY i) = 1;
CREATE TABLE sees AS SELECT region, person, film, stars / 50 AS p FROM ratings;
CREATE TABLE points AS SELECT 'north' AS region, i, [cos(i), sin(i)] AS v FROM range(20) t(i);
CREATE TABLE flats AS SELECT ['north', 'south'][1 + i % 2] AS region, i % 7 AS a, [i % 5, i % 3] AS v, MAP {'k' || i % 3: 1 + i % 4} AS m,
    3 * a - v[1] + sin(i) AS rent, CASE WHEN rent + 9 * cos(i) > 7 THEN 'yes' ELSE 'no' END AS dear FROM range(60) t(i);
CREATE TABLE products AS SELECT 'north' AS region, a, b, a * b + a AS v FROM range(1, 7) s(a), range(1, 7) t(b) WHERE a <> b;
CREATE TABLE pairs AS SELECT 'north' AS region, a, a AS b FROM range(1, 8) s(a);
CREATE TABLE risk AS FROM (VALUES ('north', 'a', 'a', 1), ('north', 'b', 'b', 3)) t(region, i, j, coefficient);
CREATE TABLE sales AS FROM (VALUES ('north', 'a', NULL, 3), ('north', 'b', NULL, 2), ('north', 'a', 'b', -4)) t(region, i, j, coefficient);

-- A selection and each kind of model, saved in three ways.
CREATE TABLE picks AS FROM scg_select(ratings, 3, user_col := 'person', item_col := 'film', value_col := 'stars');
CREATE TABLE line AS FROM sfw_solve(flats, 'rent', 3, features := ['a', 'v', 'm']);
CREATE TABLE lines AS FROM sfw_solve(flats, 'rent', 3, loss := 'huber', features := ['a', 'v'], per_col := 'region');
CREATE TABLE logistic AS FROM sfw_solve(flats, 'dear', 1, loss := 'logistic', features := ['a', 'm']);
CREATE TABLE hinge AS FROM sfw_solve(flats, 'dear', 1, loss := 'squared_hinge', features := ['a', 'v'], intercept := false);
CREATE TABLE factors AS FROM sfw_complete(products, 20, center := true, row_col := 'a', column_col := 'b', value_col := 'v');
CREATE TABLE kernel AS FROM sfw_complete(products, 90, psd := true, per_col := 'region');
CREATE TABLE raw AS SELECT region, nullif(a, 3) AS a, DATE '2020-01-01' + a::INT AS built, rent FROM flats;
CREATE TABLE encoded AS FROM sfw_solve(raw, 'rent', 3, encode := true);
CREATE TABLE classes AS FROM sfw_solve(flats, 'a', 2, loss := 'softmax', features := ['rent', 'v']);
CREATE TABLE scaled AS FROM sfw_complete(products, 5, standardize := true, row_col := 'a', column_col := 'b', value_col := 'v');
COPY encoded TO 'encoded.csv'; COPY encoded TO 'encoded.parquet';
COPY classes TO 'classes.csv'; COPY classes TO 'classes.parquet';
COPY scaled TO 'scaled.csv'; COPY scaled TO 'scaled.parquet';
COPY picks TO 'picks.csv'; COPY picks TO 'picks.parquet';
COPY line TO 'line.csv'; COPY line TO 'line.parquet';
COPY lines TO 'lines.csv'; COPY lines TO 'lines.parquet';
COPY logistic TO 'logistic.csv'; COPY logistic TO 'logistic.parquet';
COPY hinge TO 'hinge.csv'; COPY hinge TO 'hinge.parquet';
COPY factors TO 'factors.csv'; COPY factors TO 'factors.parquet';
COPY kernel TO 'kernel.csv'; COPY kernel TO 'kernel.parquet';

-- A view of each function, whose columns must stay.
CREATE VIEW of_scg_select AS FROM scg_select(ratings, 3, user_col := 'person', item_col := 'film', value_col := 'stars');
CREATE VIEW of_scg_select_per AS FROM scg_select(ratings, 3, per_col := 'region');
CREATE VIEW of_scg_run AS FROM scg_run(ratings, 3, user_col := 'person', item_col := 'film', value_col := 'stars');
CREATE VIEW of_scg_run_per AS FROM scg_run(ratings, 3, per_col := 'region');
CREATE VIEW of_scg_score AS FROM scg_score(ratings, picks, user_col := 'person', item_col := 'film', value_col := 'stars');
CREATE VIEW of_scg_score_per AS FROM scg_score(ratings, picks, per_col := 'region');
CREATE VIEW of_scg_exemplars AS FROM scg_exemplars(points, 3, id_col := 'i', vector_col := 'v');
CREATE VIEW of_scg_exemplars_per AS FROM scg_exemplars(points, 3, per_col := 'region');
CREATE VIEW of_scg_exemplars_run AS FROM scg_exemplars_run(points, 3, id_col := 'i', vector_col := 'v');
CREATE VIEW of_scg_exemplars_run_per AS FROM scg_exemplars_run(points, 3, per_col := 'region');
CREATE VIEW of_scg_allocate AS FROM scg_allocate(sees, 5, user_col := 'person', item_col := 'film', value_col := 'p');
CREATE VIEW of_scg_allocate_per AS FROM scg_allocate(sees, 5, per_col := 'region');
CREATE VIEW of_scg_allocate_run AS FROM scg_allocate_run(sees, 5, user_col := 'person', item_col := 'film', value_col := 'p');
CREATE VIEW of_scg_allocate_run_per AS FROM scg_allocate_run(sees, 5, per_col := 'region');
CREATE VIEW of_sfw_solve AS FROM sfw_solve(flats, 'rent', 3, features := ['a', 'v']);
CREATE VIEW of_sfw_solve_per AS FROM sfw_solve(flats, 'rent', 3, features := ['a', 'v'], per_col := 'region');
CREATE VIEW of_sfw_run AS FROM sfw_run(flats, 'rent', 3, features := ['a', 'v']);
CREATE VIEW of_sfw_run_per AS FROM sfw_run(flats, 'rent', 3, features := ['a', 'v'], per_col := 'region');
CREATE VIEW of_sfw_complete AS FROM sfw_complete(products, 90, row_col := 'a', column_col := 'b', value_col := 'v');
CREATE VIEW of_sfw_complete_per AS FROM sfw_complete(products, 90, per_col := 'region');
CREATE VIEW of_sfw_complete_run AS FROM sfw_complete_run(products, 90, row_col := 'a', column_col := 'b', value_col := 'v');
CREATE VIEW of_sfw_complete_run_per AS FROM sfw_complete_run(products, 90, per_col := 'region');
CREATE VIEW of_sfw_quadratic AS WITH terms AS (SELECT * EXCLUDE (region) FROM risk) FROM sfw_quadratic(terms, domain := 'simplex');
CREATE VIEW of_sfw_quadratic_per AS FROM sfw_quadratic(risk, domain := 'simplex', per_col := 'region');
CREATE VIEW of_sfw_quadratic_run AS WITH terms AS (SELECT * EXCLUDE (region) FROM risk) FROM sfw_quadratic_run(terms, domain := 'simplex');
CREATE VIEW of_sfw_quadratic_run_per AS FROM sfw_quadratic_run(risk, domain := 'simplex', per_col := 'region');
CREATE VIEW of_scg_quadratic AS WITH terms AS (SELECT * EXCLUDE (region) FROM sales) FROM scg_quadratic(terms);
CREATE VIEW of_scg_quadratic_per AS FROM scg_quadratic(sales, per_col := 'region');
CREATE VIEW of_scg_quadratic_run AS WITH terms AS (SELECT * EXCLUDE (region) FROM sales) FROM scg_quadratic_run(terms);
CREATE VIEW of_scg_quadratic_run_per AS FROM scg_quadratic_run(sales, per_col := 'region');
CREATE VIEW of_scg_select_alternatives AS FROM scg_select(ratings, 2, per_col := 'region', alternatives := 2);
CREATE VIEW of_scg_cover AS FROM scg_cover(ratings, per_col := 'region');
CREATE VIEW of_scg_assign AS FROM scg_assign(ratings, picks, per_col := 'region');
CREATE VIEW of_scg_diversify AS FROM scg_diversify(points, 3, per_col := 'region');
CREATE VIEW of_scg_diversify_run AS FROM scg_diversify_run(points, 3, per_col := 'region');
CREATE VIEW of_sfw_solve_encode AS FROM sfw_solve(raw, 'rent', 3, encode := true);
CREATE VIEW of_sfw_solve_softmax AS FROM sfw_solve(flats, 'a', 2, loss := 'softmax', features := ['rent']);
CREATE VIEW of_sfw_path AS FROM sfw_path(flats, 'rent', features := ['a', 'v']);
CREATE VIEW of_sfw_predict_softmax AS FROM sfw_predict(flats, classes);
CREATE VIEW of_sfw_top AS FROM sfw_top(factors, 2);
CREATE VIEW of_duckwolfe_notices AS SELECT n.* FROM duckwolfe_notices() n RIGHT JOIN range(1) ON true;
CREATE VIEW of_sfw_predict AS FROM sfw_predict(flats, line);
CREATE VIEW of_sfw_fill AS FROM sfw_fill(pairs, factors, 'a', 'b');
CREATE VIEW of_duckwolfe_read AS FROM duckwolfe_read('picks.csv');
CREATE VIEW of_duckwolfe_functions AS FROM duckwolfe_functions();

-- Views whose rows must stay too: solves, and the uses of what was saved.
CREATE VIEW selected AS SELECT list(item ORDER BY item) AS items, round(max(value), 6) AS value FROM of_scg_select;
CREATE VIEW solved AS SELECT feature, round(weight, 2) + 0 AS weight FROM of_sfw_solve;
CREATE VIEW picks_table AS SELECT round(value, 6) AS value FROM scg_score(ratings, picks, 'facility_location', 'person', 'film', 'stars');
CREATE VIEW picks_csv AS SELECT round(value, 6) AS value FROM scg_score(ratings, 'picks.csv', 'facility_location', 'person', 'film', 'stars');
CREATE VIEW picks_parquet AS SELECT round(value, 6) AS value FROM scg_score(ratings, 'picks.parquet', 'facility_location', 'person', 'film', 'stars');
CREATE VIEW line_table AS SELECT round(prediction, 6) AS p FROM sfw_predict(flats, line);
CREATE VIEW line_csv AS SELECT round(prediction, 6) AS p FROM sfw_predict(flats, 'line.csv');
CREATE VIEW line_parquet AS SELECT round(prediction, 6) AS p FROM sfw_predict(flats, 'line.parquet');
CREATE VIEW lines_table AS SELECT round(prediction, 6) AS p FROM sfw_predict(flats, lines, 'region');
CREATE VIEW lines_csv AS SELECT round(prediction, 6) AS p FROM sfw_predict(flats, 'lines.csv', 'region');
CREATE VIEW lines_parquet AS SELECT round(prediction, 6) AS p FROM sfw_predict(flats, 'lines.parquet', 'region');
CREATE VIEW logistic_table AS SELECT round(prediction, 6) AS p FROM sfw_predict(flats, logistic);
CREATE VIEW logistic_csv AS SELECT round(prediction, 6) AS p FROM sfw_predict(flats, 'logistic.csv');
CREATE VIEW logistic_parquet AS SELECT round(prediction, 6) AS p FROM sfw_predict(flats, 'logistic.parquet');
CREATE VIEW hinge_table AS SELECT round(prediction, 6) AS p FROM sfw_predict(flats, hinge);
CREATE VIEW hinge_csv AS SELECT round(prediction, 6) AS p FROM sfw_predict(flats, 'hinge.csv');
CREATE VIEW hinge_parquet AS SELECT round(prediction, 6) AS p FROM sfw_predict(flats, 'hinge.parquet');
CREATE VIEW factors_table AS SELECT round(prediction, 6) AS p FROM sfw_fill(pairs, factors, 'a', 'b');
CREATE VIEW factors_csv AS SELECT round(prediction, 6) AS p FROM sfw_fill(pairs, 'factors.csv', 'a', 'b');
CREATE VIEW factors_parquet AS SELECT round(prediction, 6) AS p FROM sfw_fill(pairs, 'factors.parquet', 'a', 'b');
CREATE VIEW kernel_table AS SELECT round(prediction, 6) AS p FROM sfw_fill(pairs, kernel, per_col := 'region');
CREATE VIEW kernel_csv AS SELECT round(prediction, 6) AS p FROM sfw_fill(pairs, 'kernel.csv', per_col := 'region');
CREATE VIEW kernel_parquet AS SELECT round(prediction, 6) AS p FROM sfw_fill(pairs, 'kernel.parquet', per_col := 'region');
CREATE VIEW encoded_table AS SELECT round(prediction, 6) AS p FROM sfw_predict(raw, encoded);
CREATE VIEW encoded_csv AS SELECT round(prediction, 6) AS p FROM sfw_predict(raw, 'encoded.csv');
CREATE VIEW encoded_parquet AS SELECT round(prediction, 6) AS p FROM sfw_predict(raw, 'encoded.parquet');
CREATE VIEW classes_table AS SELECT prediction, round(probabilities[prediction], 6) AS p FROM sfw_predict(flats, classes);
CREATE VIEW classes_csv AS SELECT prediction, round(probabilities[prediction], 6) AS p FROM sfw_predict(flats, 'classes.csv');
CREATE VIEW classes_parquet AS SELECT prediction, round(probabilities[prediction], 6) AS p FROM sfw_predict(flats, 'classes.parquet');
CREATE VIEW scaled_table AS SELECT round(prediction, 6) AS p FROM sfw_fill(pairs, scaled, 'a', 'b');
CREATE VIEW scaled_csv AS SELECT round(prediction, 6) AS p FROM sfw_fill(pairs, 'scaled.csv', 'a', 'b');
CREATE VIEW scaled_parquet AS SELECT round(prediction, 6) AS p FROM sfw_fill(pairs, 'scaled.parquet', 'a', 'b');

-- What this release made of them.
COPY (SELECT name, list_transform(arguments, lambda a: concat_ws(' := ', a.name, a.default)) AS arguments FROM duckwolfe_functions() ORDER BY 1)
    TO 'functions.jsonl';
COPY (SELECT table_name AS view, list(column_name || ' ' || data_type ORDER BY column_index) AS columns
    FROM duckdb_columns() WHERE table_name LIKE 'of\_%' ESCAPE '\' GROUP BY 1 ORDER BY 1) TO 'columns.jsonl';
COPY (
    SELECT 'selected' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM selected v
    UNION ALL SELECT 'solved' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM solved v
    UNION ALL SELECT 'picks_table' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM picks_table v
    UNION ALL SELECT 'picks_csv' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM picks_csv v
    UNION ALL SELECT 'picks_parquet' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM picks_parquet v
    UNION ALL SELECT 'line_table' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM line_table v
    UNION ALL SELECT 'line_csv' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM line_csv v
    UNION ALL SELECT 'line_parquet' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM line_parquet v
    UNION ALL SELECT 'lines_table' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM lines_table v
    UNION ALL SELECT 'lines_csv' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM lines_csv v
    UNION ALL SELECT 'lines_parquet' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM lines_parquet v
    UNION ALL SELECT 'logistic_table' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM logistic_table v
    UNION ALL SELECT 'logistic_csv' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM logistic_csv v
    UNION ALL SELECT 'logistic_parquet' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM logistic_parquet v
    UNION ALL SELECT 'hinge_table' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM hinge_table v
    UNION ALL SELECT 'hinge_csv' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM hinge_csv v
    UNION ALL SELECT 'hinge_parquet' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM hinge_parquet v
    UNION ALL SELECT 'factors_table' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM factors_table v
    UNION ALL SELECT 'factors_csv' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM factors_csv v
    UNION ALL SELECT 'factors_parquet' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM factors_parquet v
    UNION ALL SELECT 'kernel_table' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM kernel_table v
    UNION ALL SELECT 'kernel_csv' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM kernel_csv v
    UNION ALL SELECT 'kernel_parquet' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM kernel_parquet v
    UNION ALL SELECT 'encoded_table' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM encoded_table v
    UNION ALL SELECT 'encoded_csv' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM encoded_csv v
    UNION ALL SELECT 'encoded_parquet' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM encoded_parquet v
    UNION ALL SELECT 'classes_table' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM classes_table v
    UNION ALL SELECT 'classes_csv' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM classes_csv v
    UNION ALL SELECT 'classes_parquet' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM classes_parquet v
    UNION ALL SELECT 'scaled_table' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM scaled_table v
    UNION ALL SELECT 'scaled_csv' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM scaled_csv v
    UNION ALL SELECT 'scaled_parquet' AS view, list(v::VARCHAR ORDER BY v::VARCHAR) AS rows FROM scaled_parquet v
) TO 'rows.jsonl';
