// Command recommend shows duckwolfe through database/sql, on synthetic ratings.
//
//	go run ./examples/recommend
package main

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/duckwolfe/duckwolfe/ext"
)

func main() {
	if err := recommend(); err != nil {
		log.Fatal(err)
	}
}

func recommend() error {
	db, err := ext.Open("")
	if err != nil {
		return err
	}
	defer db.Close()

	// The solve stops if the context ends.
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	rows, err := db.QueryContext(ctx, `
		WITH ratings AS (SELECT i // 3 AS person, 'film ' || i * i % 7 AS film, 1 + i % 5 AS stars FROM range(3000) t(i))
		SELECT item, value, bound FROM scg_select(ratings, ?)`, 2)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var (
			film         string
			value, bound float64
		)
		if err := rows.Scan(&film, &value, &bound); err != nil {
			return err
		}
		fmt.Printf("%s: %.2f of at most %.2f\n", film, value, bound)
	}
	return rows.Err()
}
