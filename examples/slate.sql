-- A slate of 8 films with at most 2 of a genre, and 1 of each style within it. The data is synthetic.
-- Run it with: duckwolfe -f examples/slate.sql
CREATE TABLE films AS
SELECT film, ['drama', 'drama', 'drama', 'comedy', 'horror', 'western'][1 + film % 6] AS genre, genre || ' ' || (1 + film % 5) AS style
FROM range(300) t(film);

-- Dramas are rated highest, so without quotas they take the slate.
CREATE TABLE ratings AS
SELECT person, film, 1 + hash(person * 300 + film) % 4 + (genre = 'drama')::INT AS stars
FROM range(2000) t(person), films WHERE hash(-person * 300 - film) % 10 = 0;

SELECT genre, count(*) AS picks_without_quotas FROM scg_select(ratings, 8) JOIN films ON film = item GROUP BY genre ORDER BY genre;

SELECT rank, film, genre, style, round(value, 3) AS value, round(bound, 3) AS bound
FROM scg_select(ratings, 8, items := films, category_col := ['genre', 'style'], quota := [2, 1]) JOIN films ON film = item
ORDER BY rank;
