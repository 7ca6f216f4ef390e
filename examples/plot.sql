-- Draws a selection and a convergence trace in the terminal. The ratings are synthetic.
-- Run it with: duckwolfe -f examples/plot.sql
CREATE TABLE ratings AS
SELECT i // 10 AS person, hash(i) % 100 AS item, 1 + i % 5 AS stars FROM range(3000) t(i);

.mode trash

FROM scg_select(ratings, 15);
.plot rank value bound title="Value by rank, and the bound on any 15 items"

FROM scg_run(ratings, 15, 500, method := 'scg', batch := 5)
UNION ALL FROM scg_run(ratings, 15, 500, method := 'fw', batch := 5);
.plot series=method title="With and without gradient averaging"
