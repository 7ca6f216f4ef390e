package main

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// pathData is synthetic rows like those of generatePoints, with the features in one list.
type pathData struct {
	name, size     string
	rows, features int
}

func init() {
	wide, tall := pathData{"path-wide", "500 × 20,000", 500, 20_000}, pathData{"path-tall", "200,000 × 100", 200_000, 100}
	for _, data := range []pathData{wide, tall} {
		for _, loss := range []string{"squared", "logistic"} {
			register(benchmark{
				name:    data.name + "-" + loss,
				work:    fmt.Sprintf("`sfw_path`, %s, %s, from a table, at glmnet's radii; the geometric mean of the objectives", loss, data.size),
				prepare: func(w workspace) error { return data.findRadii(w, loss) },
				ours:    data.ours(loss, "geomean(objective)", "getvariable('radii'), folds := 0"), peer: data.glmnet("glmnet", loss, "path"),
				target: target{speedup: 2, valueAtMost: 1},
			}, benchmark{
				name: data.name + "-" + loss + "-cv", work: "the same at each side's own radii, with 5 folds; the least held-out loss",
				prepare: data.generate,
				ours:    data.ours(loss, "min(held_out)", "folds := 5"), peer: data.glmnet("cv.glmnet", loss, "cv"),
				target: target{speedup: 2},
			})
		}
	}
	for _, loss := range []fit.Loss{fit.Squared, fit.Logistic} {
		register(benchmark{
			name: fmt.Sprintf("path-wide-%s-alone", loss), work: "that path through `fit.Path`, with the rows in memory as glmnet has them",
			prepare: func(w workspace) error { return wide.findRadii(w, string(loss)) },
			ours:    wide.alone(loss), peer: wide.glmnet("glmnet", string(loss), "path"), target: target{speedup: 2, valueAtMost: 1},
		})
	}
	const wideFile = "'${DATA}/path-wide.parquet', 'y'"
	for _, c := range [][3]string{
		{"path-memory", "`sfw_path` with its folds", "sfw_path(" + wideFile + ")"},
		{"path-memory-lateral", "`sfw_run` at 99 lateral radii", "(SELECT i / 40 AS r FROM range(1, 100) t(i)), sfw_run(" + wideFile + ", r)"},
	} {
		register(benchmark{
			name: c[0], work: c[1] + ", squared, " + wide.size, prepare: wide.generate,
			ours:   timedSQL("duckwolfe", "SELECT min(objective) FROM "+c[2]),
			peer:   timedSQL("one solve", "SELECT objective FROM sfw_run("+wideFile+", 2.475)"),
			target: target{memoryRatio: 2},
		})
	}
}

func (d pathData) generate(w workspace) error {
	uniform := func(stream string) string {
		return fmt.Sprintf("((hash(%d * i + %s)::DOUBLE + 0.5) / 2 ^ 64)", d.features+2, stream)
	}
	file := d.name + ".parquet"
	return errors.Join(w.parquet(file, fmt.Sprintf(`
		SELECT x, list_sum([x[j] / j * (j %% 2 * 2 - 1) FOR j IN range(1, 11)]) + ln(1 / %s - 1) AS y
		FROM (SELECT i, [3 * (%s - 0.5) + 1.5 * (%s - 0.5) FOR j IN range(%d)] AS x FROM range(%d) t(i))`,
		uniform("0"), uniform("2 + j"), uniform("1"), d.features, d.rows)),
		w.raw(d.name+".f64", "SELECT unnest(list_append(x, y)) FROM '${DATA}/"+file+"'", 64))
}

func (d pathData) glmnet(label, loss, mode string) side {
	return side{label: label, r: []string{"glmnet_path.R", d.name, fmt.Sprint(d.features), loss, mode}}
}

func (d pathData) radii(w workspace, loss string) (radii []float64, err error) {
	text, err := os.ReadFile(w.path(d.name + "-" + loss + ".radii"))
	if err == nil {
		err = json.Unmarshal([]byte("["+strings.Join(strings.Fields(string(text)), ",")+"]"), &radii)
	}
	return radii, err
}

// findRadii saves the l1 norms of glmnet's models, so that both sides solve the same problems.
func (d pathData) findRadii(w workspace, loss string) error {
	if _, err := d.radii(w, loss); err == nil {
		return nil
	}
	if err := d.generate(w); err != nil {
		return err
	}
	m, err := d.glmnet("glmnet", loss, "radii").measure("", w)
	if m.Skipped != "" {
		return skip(m.Skipped)
	}
	return err
}

// ours starts from a table, as glmnet starts from a matrix.
func (d pathData) ours(loss, value, options string) side {
	return side{label: "duckwolfe", run: func(w workspace) (m measurement, err error) {
		db, err := w.open()
		if err != nil {
			return m, err
		}
		defer db.Close()
		y := map[string]string{"squared": "y", "logistic": "y > 0"}[loss]
		setup := fmt.Sprintf("CREATE TABLE points AS SELECT x, %s AS y FROM '${DATA}/%s.parquet'", y, d.name)
		if radii, err := d.radii(w, loss); err == nil {
			setup += "; SET VARIABLE radii = " + strings.ReplaceAll(fmt.Sprint(radii), " ", ", ") + "::DOUBLE[]"
		}
		if _, err := db.Exec(w.expand(setup)); err != nil {
			return m, err
		}
		query := fmt.Sprintf("SELECT %s FROM sfw_path('points', 'y', %s, loss := '%s')", value, options, loss)
		return repeat(func() (value, seconds float64, err error) {
			err = db.QueryRow(query).Scan(&value)
			return value, 0, err
		})
	}}
}

func (d pathData) alone(loss fit.Loss) side {
	return side{label: "duckwolfe", run: func(w workspace) (m measurement, err error) {
		radii, err := d.radii(w, string(loss))
		raw, rawErr := os.ReadFile(w.path(d.name + ".f64"))
		values := make([]float64, len(raw)/8)
		_, decodeErr := binary.Decode(raw, binary.LittleEndian, values)
		if err := cmp.Or(err, rawErr, decodeErr); err != nil {
			return m, err
		}
		rows := fit.Rows{Features: d.features}
		for row := range slices.Chunk(values, d.features+1) {
			y := row[d.features]
			if loss.Classifies() {
				y = math.Copysign(1, y)
			}
			rows.Dense, rows.Target = append(rows.Dense, row[:d.features]), append(rows.Target, y)
		}
		return repeat(func() (value, seconds float64, err error) {
			points, err := fit.Path(context.Background(), rows, fit.Problem{Loss: loss}, fit.PathSettings{Radii: radii, Folds: -1})
			for _, p := range points {
				value += math.Log(p.Objective) / float64(len(points))
			}
			return math.Exp(value), 0, err
		})
	}}
}
