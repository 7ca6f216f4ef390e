-- The paper's matrix completion, on synthetic data. Draws three figures in the working folder: see docs/paper.md.
CREATE MACRO gaussian(key) AS sqrt(-2 * ln((hash(key) + 1.0) / 2 ** 64)) * cos(2 * pi() * hash(key || '*') / 2 ** 64);

-- C = W·Wᵀ + (L + Lᵀ)/10, and each cell of its upper half is seen, with its mirror, with probability 0.8.
CREATE TABLE w AS SELECT i, list(gaussian(concat_ws(' ', 'w', i, k)) ORDER BY k) AS w FROM range(200) s(i), range(10) t(k) GROUP BY i;
CREATE TABLE observed AS
SELECT a.i, b.i AS j, list_dot_product(a.w, b.w) + (gaussian(concat_ws(' ', a.i, b.i)) + gaussian(concat_ws(' ', b.i, a.i))) / 10 AS value
FROM w a, w b WHERE hash(200 * least(a.i, b.i) + greatest(a.i, b.i)) % 5 > 0;
SET VARIABLE alpha = (SELECT fsum(list_dot_product(w, w) ORDER BY i) FROM w);

CREATE TABLE runs AS
SELECT label, name, size, power, unnest(trace, recursive := true)
FROM (
    VALUES ('SFW, b = 10', 'sfw', 10, 2 / 3), ('SFW, b = 100', 'sfw', 100, 2 / 3), ('SFW, b = 1000', 'sfw', 1000, 2 / 3),
        ('mini-batch FW, b = 10', 'minibatch_fw', 10, NULL), ('mini-batch FW, b = 100', 'minibatch_fw', 100, NULL),
        ('mini-batch FW, b = 1000', 'minibatch_fw', 1000, NULL), ('growing-batch FW', 'growing_fw', 1, NULL),
        ('power 1/3', 'sfw', 100, 1 / 3), ('power 1/2', 'sfw', 100, 1 / 2), ('power 1', 'sfw', 100, 1)) m(label, name, size, power),
    sfw_complete_run(observed, getvariable('alpha'), 10000, psd := true, method := name, batch := size,
        step := [1, 1, 1], rho := CASE WHEN power IS NOT NULL THEN [1, 1, power] END);

SELECT label, samples, error FROM runs WHERE iteration = 10000 ORDER BY error;

.mode trash
FROM runs WHERE label NOT LIKE 'power%' ORDER BY label, iteration;
.plot iteration error completion-iterations.svg series=label log=xy title="Matrix completion by iterations" ylabel="normalised error"
.plot samples error completion-samples.svg series=label log=xy title="Matrix completion by samples" ylabel="normalised error"
SELECT replace(label, 'SFW, b = 100', 'power 2/3') AS label, iteration, error FROM runs WHERE name = 'sfw' AND size = 100 ORDER BY power, iteration;
.plot iteration error completion-rho.svg series=label log=xy title="SFW at b = 100, with ρ = 1/(t+1)^power" ylabel="normalised error"
