-- A sparse classifier: fit it, save it, and predict customers that it has not seen.
-- The customers are synthetic. Run it with: duckwolfe -f examples/churn.sql
CREATE MACRO chance(id, salt) AS (hash(hash(id) // 7 + salt) % 9999 + 1) / 10000;

-- Only the months, the complaints and one plan matter.
CREATE TABLE customers AS
SELECT id, ceil(60 * chance(id, 1)) AS months, floor(4 * chance(id, 2) ^ 3) AS complaints, 20 + 60 * chance(id, 3) AS age,
    9000 * chance(id, 4) AS megabytes, ['basic', 'family', 'trial'][1 + id % 3] AS plan,
    if(0.8 * complaints - 0.05 * months + 1.5 * (id % 3 = 2)::INTEGER > ln(1 / chance(id, 5) - 1), 'yes', 'no') AS gone
FROM range(20000) t(id);

CREATE VIEW earlier AS SELECT * EXCLUDE (id) FROM customers WHERE id < 15000;
CREATE VIEW later AS FROM customers WHERE id >= 15000;

-- encode gives each plan a feature, and the radius is chosen on held-out rows.
CREATE TABLE churn AS FROM sfw_solve(earlier, 'gone', loss := 'logistic', standardize := true, encode := true);
SELECT feature, round(weight, 4) AS weight, round(objective, 4) AS objective, gap FROM churn;

SELECT round(prediction, 1) AS predicted, round(avg((gone = 'yes')::INTEGER), 2) AS observed, count(*) AS customers
FROM sfw_predict(later, churn) GROUP BY ALL ORDER BY ALL;
