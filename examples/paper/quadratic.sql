-- The paper's noisy quadratic program, on synthetic data. Draws two figures in the working folder: see docs/paper.md.
CREATE MACRO gaussian(key) AS sqrt(-2 * ln((hash(key) + 1.0) / 2 ** 64)) * cos(2 * pi() * hash(key || '*') / 2 ** 64);

-- The paper does not give A and b. Without the box [10, 100], the minimum here is at centre.
CREATE TABLE a AS SELECT i, j, CASE abs(i - j) WHEN 0 THEN 4 ELSE 1 END AS a FROM range(5) s(i), range(5) t(j) WHERE abs(i - j) <= 1;
CREATE TABLE b AS
SELECT i, -sum(a * centre) AS b FROM a JOIN (VALUES (0, -20), (1, 30), (2, 55), (3, 80), (4, 130)) t(j, centre) USING (j) GROUP BY i;

-- Draws come in opposite pairs, so that their mean is exactly the function without noise.
CREATE TABLE terms AS
WITH noise AS (
    SELECT variance, draw, i, sqrt(variance) * (-1) ** draw * gaussian(concat_ws(' ', draw // 2, i)) AS z
    FROM (VALUES (100), (300)) v(variance), range(20000) d(draw), range(5) s(i))
SELECT i, j, (a + CASE WHEN i = j THEN z ELSE 0 END) / 2 AS coefficient, draw, variance FROM a JOIN noise USING (i)
UNION ALL SELECT i, NULL, b + z, draw, variance FROM b JOIN noise USING (i);

CREATE TABLE optimum AS
SELECT per, objective AS least FROM sfw_quadratic_run(terms, lower := 10, upper := 100, scenario_col := 'draw', per_col := 'variance');

-- The schedules do not depend on T, so one trace holds the answer for every T up to its own.
CREATE TABLE runs AS
SELECT per AS variance, label, point.iteration AS steps, avg(point.objective - least) AS excess
FROM (VALUES ('FW, exact gradient', 'fw', NULL), ('SFW, b = 1', 'sfw', 1), ('mini-batch FW, b = 1', 'minibatch_fw', 1),
        ('mini-batch FW, b = 10', 'minibatch_fw', 10), ('mini-batch FW, b = 50', 'minibatch_fw', 50)) m(label, name, size), range(5) s(trial),
    sfw_quadratic_run(terms, 12800, lower := 10, upper := 100, scenario_col := 'draw', per_col := 'variance',
        method := name, batch := size, seed := trial) JOIN optimum USING (per), unnest(trace) t(point)
WHERE steps >= 100 GROUP BY ALL;

SELECT variance, label, excess FROM runs WHERE steps = 12800 ORDER BY variance, excess;

.mode trash
FROM runs WHERE variance = 100 ORDER BY label, steps;
.plot steps excess quadratic-100.svg series=label log=xy title="Quadratic program, variance 100" xlabel="iterations T" ylabel="F(x) − F(x*)"
FROM runs WHERE variance = 300 ORDER BY label, steps;
.plot steps excess quadratic-300.svg series=label log=xy title="Quadratic program, variance 300" xlabel="iterations T" ylabel="F(x) − F(x*)"
