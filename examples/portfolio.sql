-- A long-only mean-variance portfolio with a cap on each holding and each sector.
-- The daily returns are synthetic. Run it with: duckwolfe -f examples/portfolio.sql
CREATE MACRO noise(a, b) AS hash(1000 * a + b) % 2001 / 1000 - 1;

CREATE TABLE assets AS
SELECT n, 'asset ' || lpad(n::VARCHAR, 2, '0') AS asset, ['energy', 'health', 'retail'][1 + n % 3] AS sector FROM range(12) t(n);

CREATE TABLE returns AS
SELECT day, asset, 0.0001 * n + (0.004 + 0.001 * n) * (noise(day, 100 + n % 3) + noise(day, n)) AS gain
FROM assets, range(750) t(day);

-- The variance of the portfolio is the sum of covariance × x_i × x_j over all ordered pairs.
CREATE TABLE risk AS
SELECT a.asset AS i, b.asset AS j, covar_pop(a.gain, b.gain) AS covariance
FROM returns a JOIN returns b USING (day) GROUP BY ALL;

-- Earn at least as much as equal weights do, with at most 40% in one sector.
CREATE TABLE rules AS
SELECT 'return' AS name, asset AS variable, avg(gain) AS coefficient, '>=' AS sense, (SELECT avg(gain) FROM returns) AS rhs
FROM returns GROUP BY asset
UNION ALL SELECT sector, asset, 1, '<=', 0.4 FROM assets;

SELECT variable AS asset, round(x, 4) AS weight, round(sqrt(objective), 6) AS daily_deviation, gap
FROM sfw_quadratic(risk, domain := 'simplex', upper := 0.25, constraints := rules)
WHERE x > 0;
