package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
)

var marosMeszaros = strings.Fields("CVXQP1_M DPKLO1 GENHS28 HS118 MOSARQP2 PRIMAL1 QAFIRO QBANDM QBORE3D QE226 QSCAGR25 QSCFXM1 QSCORPIO QSCSD1")

func init() {
	for _, name := range marosMeszaros {
		register(programs("quadratic-"+strings.ToLower(name), "Maros–Mészáros "+name+", the solve alone", 1.0/5, name))
	}
	register(programs("quadratic-all", "the 14 Maros–Mészáros problems, geometric mean of the solves", 1, marosMeszaros...))
}

// programs compares the geometric means of the times of some programs. Neither side's time includes reading them.
func programs(name, work string, speedup float64, problems ...string) benchmark {
	return benchmark{name: name, work: work, target: target{speedup: speedup},
		prepare: func(w workspace) error { return copyPrograms(w, problems) },
		ours:    side{label: "duckwolfe", run: func(w workspace) (measurement, error) { return solvePrograms(w, problems) }},
		peer:    side{label: "cvxopt", python: append([]string{"cvxopt_qp.py"}, problems...)},
	}
}

func copyPrograms(w workspace, problems []string) error {
	data, _ := reference.Data()
	files := []string{"optima.csv"}
	for _, problem := range problems {
		files = append(files, problem+".terms.csv", problem+".constraints.csv")
	}
	for _, file := range files {
		text, err := os.ReadFile(filepath.Join(data, "maros-meszaros", file))
		if errors.Is(err, os.ErrNotExist) {
			return skip("the reference data is missing")
		} else if err = errors.Join(err, os.WriteFile(w.path(file), text, 0o644)); err != nil {
			return err
		}
	}
	return nil
}

// solvePrograms fails if an objective is not the published one.
func solvePrograms(w workspace, problems []string) (m measurement, err error) {
	db, err := w.open()
	if err != nil {
		return m, err
	}
	defer db.Close()
	logs := 0.0
	for _, problem := range problems {
		if _, err = db.Exec(w.expand(fmt.Sprintf(`CREATE OR REPLACE TABLE terms AS FROM read_csv('${DATA}/%[1]s.terms.csv');
			CREATE OR REPLACE TABLE rules AS FROM read_csv('${DATA}/%[1]s.constraints.csv');
			CREATE OR REPLACE TABLE published AS FROM read_csv('${DATA}/optima.csv') WHERE problem = '%[1]s'`, problem))); err != nil {
			return m, err
		}
		m, err = repeat(func() (value, seconds float64, err error) {
			row, err := w.numbers(db, "SELECT objective, seconds, optimum FROM sfw_quadratic_run(terms, constraints := rules), published")
			if err != nil {
				return 0, 0, err
			} else if math.Abs(row[0]/row[2]-1) > 1e-6 {
				return 0, 0, fmt.Errorf("%s reached %v, but its optimum is %v", problem, row[0], row[2])
			}
			return row[0], row[1], nil
		})
		if err != nil {
			return m, err
		}
		logs += math.Log(m.Seconds)
	}
	if m.Seconds = math.Exp(logs / float64(len(problems))); len(problems) > 1 {
		m.Value = 0
	}
	return m, nil
}
