-- Predicts the ratings that people have not given, and recommends from them. The ratings are synthetic.
-- Run it with: duckwolfe -f examples/completion.sql
CREATE TABLE tastes AS
SELECT person, 'film ' || film AS film, 3 + sin(person) * cos(film) + cos(2 * person) * sin(3 * film) AS liking,
    hash(person * 100 + film) % 3 = 0 AS rated
FROM range(200) p(person), range(60) f(film);
CREATE TABLE ratings AS SELECT person, film, round(liking) AS stars FROM tastes WHERE rated;
CREATE TABLE unrated AS SELECT person, film, liking FROM tastes WHERE NOT rated;

CREATE TABLE model AS FROM sfw_complete(ratings);

-- How near the predictions come, beside guessing the mean.
SELECT sqrt(avg((prediction - liking) ** 2)) AS rmse, stddev_pop(liking) AS rmse_of_the_mean FROM sfw_fill(unrated, model);

SELECT row_id::INTEGER AS person, list(column_id ORDER BY rank) AS recommended
FROM sfw_top(model, 3, seen := ratings) GROUP BY ALL ORDER BY ALL LIMIT 5;
