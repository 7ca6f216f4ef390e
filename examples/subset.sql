-- A small training set that represents a large one. The embeddings are synthetic.
-- Run it with: duckwolfe -f examples/subset.sql

-- 3,000 examples of 12 topics, some far more common than others.
CREATE TABLE examples AS
SELECT id, [(hash(topic * 32 + d) % 100)::FLOAT + (hash(-1 - id * 32 - d) % 50)::FLOAT - 75 FOR d IN range(32)] AS embedding, topic
FROM (SELECT id, floor(12 * (hash(id) % 1000 / 1000) ** 3)::INT AS topic FROM range(3000) t(id));

CREATE TABLE picks AS FROM scg_exemplars(examples, 12);

SELECT rank, id, topic, round(value, 3) AS mean_similarity FROM picks JOIN examples ON id = item ORDER BY rank;

SELECT count(DISTINCT topic) AS topics_in_the_first_12_rows FROM examples WHERE id < 12;
