-- TURF: the flavours that together reach the most people, from a survey with a
-- column for each flavour. The answers are synthetic.
-- Run it with: duckwolfe -f examples/turf.sql
CREATE TABLE survey AS
SELECT respondent, 0.5 + respondent % 3 / 2 AS weight,
    taste < 45 AS vanilla, taste BETWEEN 5 AND 48 AS chocolate, taste BETWEEN 35 AND 65 AS strawberry,
    taste BETWEEN 60 AND 80 AS lemon, taste BETWEEN 70 AND 85 AS mango, taste > 88 AS liquorice
FROM (SELECT respondent, hash(respondent) % 100 AS taste FROM range(1500) t(respondent));

-- Keeping the noes keeps the people who like nothing in the total.
CREATE TABLE likes AS UNPIVOT survey ON COLUMNS(* EXCLUDE (respondent, weight)) INTO NAME flavour VALUE liked;

SELECT k, list(item ORDER BY rank) AS flavours, round(max(value), 3) AS reach, round(max(bound), 3) AS best_possible
FROM range(1, 5) t(k), scg_select(likes, k, objective := 'coverage', weight_col := 'weight')
GROUP BY k ORDER BY k;
