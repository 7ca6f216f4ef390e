-- The paper's film recommendation. Draws three figures in the working folder: see docs/paper.md.
-- The variable ratings names a file of (user, film, rating) from MovieLens 1M.
CREATE TABLE methods(label, name, size) AS VALUES
    ('SCG, b = 20', 'scg', 20), ('SGA, b = 20', 'sga', 20), ('FW, b = 20', 'fw', 20), ('FW, b = 100', 'fw', 100),
    ('batch greedy, b = 100', 'batch_greedy', 100);
CREATE TABLE ratings AS FROM duckwolfe_read(getvariable('ratings'));

CREATE MACRO values_by_k(goal) AS TABLE
SELECT label, picks, value
FROM methods, range(10, 51, 10) p(picks),
    scg_select(ratings, picks, CASE WHEN name <> 'batch_greedy' THEN 2000 END, objective := goal, method := name, batch := size)
WHERE rank = picks
UNION ALL SELECT 'exact greedy', rank, value FROM scg_select(ratings, 50, objective := goal, method := 'greedy') WHERE rank % 10 = 0;

CREATE TABLE by_k AS
SELECT 'facility_location' AS goal, * FROM values_by_k('facility_location') UNION ALL SELECT 'concave', * FROM values_by_k('concave');

-- Each point is a whole run at k = 40, with more iterations or, for batch greedy, a larger batch.
-- Evaluations are counted as in the paper: films × b × T, or films × b × k.
CREATE TABLE by_work AS
SELECT label, (SELECT count(DISTINCT #2) FROM ratings) * size * coalesce(steps, 40) AS evaluations, value
FROM (
    SELECT label, name, size, unnest([50, 100, 250, 500, 1000, 2000]) AS steps FROM methods WHERE size = 20
    UNION ALL SELECT 'batch greedy', 'batch_greedy', unnest([25, 50, 125, 250, 500, 1000]), NULL),
    scg_select(ratings, 40, steps, method := name, batch := size)
WHERE rank = 40;

PIVOT (FROM by_k WHERE picks = 40) ON goal USING first(value) GROUP BY label ORDER BY label;
FROM by_work ORDER BY label, evaluations;

.mode trash
.plot evaluations value movielens-evaluations.svg series=label log=x title="Facility location at k = 40" xlabel="function evaluations"
FROM by_k WHERE goal = 'facility_location' ORDER BY label, picks;
.plot picks value movielens-facility.svg series=label title="Facility location, T = 2000" xlabel=k
FROM by_k WHERE goal = 'concave' ORDER BY label, picks;
.plot picks value movielens-concave.svg series=label title="Concave over modular, T = 2000" xlabel=k
