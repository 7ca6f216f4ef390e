package main

import (
	"bufio"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"os"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
)

// highsSeconds caps the peer on each problem. It is then charged only that time, which flatters it.
const highsSeconds = 5

// Each row proves the optimum of every problem of a family, one after the other. Its value is the total of the optima.
func init() {
	for _, family := range []struct {
		name, folder, work string
		speedup            float64
		// call gives the total cost and its bound, from the problem's tables and its numbers of medians and users.
		call func(s *reference.Siting) string
	}{
		{"select-exact-pmed", "pmedian", "`scg_select` with `tol := 0`, pmed1 to pmed20", 10, func(s *reference.Siting) string {
			return fmt.Sprintf("SELECT %d * min(value), %[1]d * min(bound) FROM scg_select('%s', %d, objective := 'distance', tol := 0)", s.Users, s.Name, s.K)
		}},
		{"select-exact-covers", "set-cover", "`scg_cover` with `tol := 0`, 18 set covers", 1, func(s *reference.Siting) string {
			return fmt.Sprintf("SELECT max(cost), max(bound) FROM scg_cover('%s', items := '%[1]s_items', cost_col := 'cost', tol := 0)", s.Name)
		}},
		{"select-exact-warehouses", "warehouses", "`scg_select` with `tol := 0`, 13 warehouse problems", 1, func(s *reference.Siting) string {
			return fmt.Sprintf("SELECT %d * arg_max(value, rank), %[1]d * min(bound) "+
				"FROM scg_select('%s', objective := 'distance', items := '%[2]s_items', bonus_col := 'bonus', tol := 0)", s.Users, s.Name)
		}},
	} {
		register(benchmark{
			name: family.name, work: family.work + ", from tables",
			prepare: func(w workspace) error { return writeSitings(w, family.folder) },
			ours:    side{label: "duckwolfe", run: func(w workspace) (measurement, error) { return proveSitings(w, family.folder, family.call) }},
			peer: side{label: fmt.Sprintf("HiGHS by SciPy's `milp`, once, stopped at %d s on each", highsSeconds),
				python: []string{"highs_siting.py", family.folder, fmt.Sprint(highsSeconds)}},
			target: target{speedup: family.speedup},
		})
	}
}

func readSitings(folder string) ([]*reference.Siting, error) {
	data, found := reference.Data()
	if !found {
		return nil, skip("no public data")
	}
	return reference.Sitings(data, folder)
}

// writeSitings saves a family as rows of problem, user, item and value. The user
// is -1 on the rows with the items' costs, and both are -1 on that with k.
func writeSitings(w workspace, folder string) error {
	problems, err := readSitings(folder)
	if err != nil {
		return err
	}
	return w.create(folder+".csv", func(_ *sql.DB, path string) error {
		file, err := os.Create(path)
		if err != nil {
			return err
		}
		out := bufio.NewWriter(file)
		for number, s := range problems {
			fmt.Fprintf(out, "%d,-1,-1,%d\n", number, s.K)
			for item, cost := range s.Cost {
				fmt.Fprintf(out, "%d,-1,%d,%v\n", number, item, cost)
			}
			for pair, value := range s.Value {
				fmt.Fprintf(out, "%d,%d,%d,%v\n", number, s.User[pair], s.Item[pair], value)
			}
		}
		return errors.Join(out.Flush(), file.Close())
	})
}

func proveSitings(w workspace, folder string, call func(*reference.Siting) string) (m measurement, err error) {
	problems, err := readSitings(folder)
	if err != nil {
		return m, err
	}
	db, err := w.open()
	if err != nil {
		return m, err
	}
	defer db.Close()
	load := "CREATE TABLE rows AS FROM read_csv('${DATA}/" + folder + ".csv', columns = {problem: 'INT', u: 'INT', i: 'INT', v: 'DOUBLE'});"
	for number, s := range problems {
		load += fmt.Sprintf(`CREATE TABLE %s AS SELECT u, i, v FROM rows WHERE problem = %d AND u >= 0;
			CREATE TABLE %[1]s_items AS SELECT i, v AS cost, -v / %[3]d AS bonus FROM rows WHERE problem = %[2]d AND u < 0 AND i >= 0;`,
			s.Name, number, s.Users)
	}
	if _, err := db.Exec(w.expand(load)); err != nil {
		return m, err
	}
	return repeat(func() (total, _ float64, _ error) {
		for _, s := range problems {
			got, err := w.numbers(db, call(s))
			if err != nil {
				return 0, 0, err
			}
			if math.Abs(got[0]-s.Optimum)+math.Abs(got[1]-s.Optimum) > 0.01 {
				return 0, 0, fmt.Errorf("%s: cost %v and bound %v, but the optimum is %v", s.Name, got[0], got[1], s.Optimum)
			}
			total += got[0]
		}
		return total, 0, nil
	})
}
