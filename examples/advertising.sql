-- Splits an advertising budget among channels so as to reach the most people.
-- The panel is synthetic. Run it with: duckwolfe -f examples/advertising.sql
CREATE TABLE channels AS FROM (VALUES
    ('cinema', 'offline', 900, 0.30), ('podcasts', 'online', 150, 0.08), ('radio', 'offline', 300, 0.10),
    ('search', 'online', 200, 0.12), ('social', 'online', 120, 0.06), ('television', 'offline', 2000, 0.35)
) t(channel, medium, price, strength);

-- The chance that one spot on a channel reaches a person. Each uses about half of the channels.
CREATE TABLE panel AS
SELECT person, channel, strength * (1 + hash(channel || person) % 100) / 100 AS p
FROM range(5000) t(person), channels WHERE hash(person || channel) % 2 = 0;

-- A contract commits us to two television spots, and at most 8,000 may go online.
CREATE TABLE rules AS
SELECT 'contract' AS name, 'television' AS variable, 1 AS coefficient, '>=' AS sense, 2 AS rhs
UNION ALL SELECT 'online', channel, price, '<=', 8000 FROM channels WHERE medium = 'online';

SELECT item AS channel, round(x, 1) AS spots, round(x * price) AS spend, round(value, 4) AS reach, round(bound, 4) AS best_possible
FROM scg_allocate(panel, 20000, items := channels, cost_col := 'price', constraints := rules)
JOIN channels ON channel = item ORDER BY spend DESC;

-- What would a larger budget buy?
SELECT budget, round(value, 4) AS reach
FROM range(10000, 50001, 10000) t(budget), scg_allocate_run(panel, budget, items := channels, cost_col := 'price', constraints := rules)
ORDER BY budget;
