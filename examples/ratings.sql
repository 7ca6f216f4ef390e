-- Picks the 10 films that serve a crowd best. The ratings are synthetic.
-- Run it with: duckwolfe -f examples/ratings.sql

-- 5,000 people rate films of the one genre that they like. Some of the 8 genres
-- have far more fans than others, and so do some of each genre's 100 films.
CREATE TABLE ratings AS
SELECT DISTINCT person, 'film ' || film AS film, 1 + hash(person || '/' || film) % 5 AS stars
FROM (
    SELECT i // 40 AS person, 100 * floor(8 * (person / 5000) ** 3)::INT + floor(100 * (hash(i) % 1000 / 1000) ** 3)::INT AS film
    FROM range(200000) t(i)
);

-- value is the mean of each person's best rating among the picks so far, and no 10 films are worth more than bound.
SELECT rank, item, round(gain, 3) AS gain, round(value, 3) AS value, round(bound, 3) AS bound FROM scg_select(ratings, 10);

-- For comparison, the 10 films with the most stars.
WITH hits AS (SELECT film FROM ratings GROUP BY film ORDER BY sum(stars) DESC, film LIMIT 10)
SELECT round(value, 3) AS value_of_the_hits FROM scg_score(ratings, hits);
