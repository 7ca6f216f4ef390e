-- Where to open stores, within a budget, when two are open already. The town is synthetic.
-- Run it with: duckwolfe -f examples/stores.sql
CREATE TABLE blocks AS SELECT x * 30 + y AS block, x, y, 20 + hash(block) % 200 AS people FROM range(30) a(x), range(30) b(y);

CREATE TABLE sites AS
SELECT site, (hash(site, 'x') % 30)::INT AS x, (hash(site * 7919) % 30)::INT AS y, site < 2 AS is_open,
    CASE WHEN is_open THEN 0 ELSE 50 + 10 * (site % 9) END AS cost
FROM range(80) t(site);

CREATE VIEW trips AS SELECT block, site, sqrt((b.x - s.x) ** 2 + (b.y - s.y) ** 2) AS distance, people FROM blocks b, sites s;

SELECT site, x, y, is_open, cost, round(value, 2) AS mean_trip, round(bound, 2) AS shortest_possible
FROM scg_select(trips, objective := 'distance', weight_col := 'people', items := sites, cost_col := 'cost', budget := 300,
        include := (SELECT list(site) FROM sites WHERE is_open))
    JOIN sites ON site = item
ORDER BY rank;
