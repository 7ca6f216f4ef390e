package shell

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/cli/chart"
	"github.com/duckwolfe/duckwolfe/internal/cli/result"
	"github.com/duckwolfe/duckwolfe/internal/ingest/training"
)

// The charts of a model's rows and of a path's. Each is made as a table of (x, y, series).

// mostPaths is how many features' lines a legend has room for, beside the chosen radius.
const mostPaths = 12

func (r *lastResult) has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return chart.Find(r.columns, name) < 0 })
}

// text joins a row's values in those of the columns that the result has.
func (r *lastResult) text(row result.Row, names ...string) string {
	var parts []string
	for _, name := range names {
		if i := chart.Find(r.columns, name); i >= 0 && row[i].Valid {
			parts = append(parts, row[i].String)
		}
	}
	return strings.Join(parts, ", ")
}

// number is NaN for a NULL, and for a column that the result lacks.
func (r *lastResult) number(row result.Row, name string) float64 {
	if value, err := strconv.ParseFloat(r.text(row, name), 64); err == nil {
		return value
	}
	return math.NaN()
}

func newDrawing(x result.Column, y string, spec *chart.Spec) *lastResult {
	spec.X, spec.Y, spec.Series = x.Name, []string{y}, "series"
	return &lastResult{columns: []result.Column{x, {Name: y, Kind: result.Number}, {Name: spec.Series}}}
}

func (r *lastResult) draw(x string, y float64, series string) {
	r.rows = append(r.rows, result.Row{
		sql.NullString{String: x, Valid: true}, {String: strconv.FormatFloat(y, 'g', -1, 64), Valid: true}, {String: series, Valid: true}})
}

// largest lists the names of the weights that are not 0, largest first. It leaves out the intercept.
func (r *lastResult) largest(names ...string) (ordered []string) {
	sizes := map[string]float64{}
	for _, row := range r.rows {
		name, size := r.text(row, names...), math.Abs(r.number(row, "weight"))
		if size > sizes[name] && r.text(row, "feature") != training.Intercept {
			if sizes[name] == 0 {
				ordered = append(ordered, name)
			}
			sizes[name] = size
		}
	}
	slices.SortStableFunc(ordered, func(a, b string) int { return cmp.Compare(sizes[b], sizes[a]) })
	return ordered
}

// keepLargest cuts a list from largest to what there is room for, and says so.
func (s *session) keepLargest(names []string, room int) ([]string, error) {
	if len(names) == 0 {
		return nil, errors.New(".plot: every feature's weight is 0")
	}
	if len(names) > room {
		notify(s.stderr, fmt.Sprintf(".plot shows the %d largest of the %d features whose weight is not 0", room, len(names)))
	}
	return names[:min(room, len(names))], nil
}

func (r *lastResult) isModel(spec chart.Spec) bool {
	return r.has("feature", "weight") && spec.X == "" && len(spec.Y) == 0 && !spec.LogX && !spec.LogY &&
		cmp.Or(spec.Style, chart.Bars) == chart.Bars
}

// weightBars has a bar for each feature in each group and class.
func (s *session) weightBars(model *lastResult, spec *chart.Spec) (*lastResult, error) {
	by, series := []string{"per", "class"}, map[string]bool{}
	if spec.Series != "" {
		if by = []string{spec.Series}; !model.has(spec.Series) {
			return nil, fmt.Errorf(".plot: there is no column %q for series", spec.Series)
		}
	}
	for _, row := range model.rows {
		series[model.text(row, by...)] = true
	}
	features, err := s.keepLargest(model.largest("feature"), max(1, chart.MostBars/max(1, len(series))))
	bars := newDrawing(result.Column{Name: "feature"}, "weight", spec)
	for _, feature := range features {
		for _, row := range model.rows {
			if model.text(row, "feature") == feature {
				bars.draw(feature, model.number(row, "weight"), model.text(row, by...))
			}
		}
	}
	spec.Style = chart.Bars
	return bars, err
}

func (r *lastResult) isPath(spec chart.Spec) bool {
	return r.has("radius", "weights", "held_out", "held_out_error") && cmp.Or(spec.X, "radius") == "radius" && spec.Series == "" &&
		(len(spec.Y) == 0 || len(spec.Y) == 1 && strings.TrimSuffix(strings.ToLower(spec.Y[0]), "s") == "weight")
}

var radiusColumn = result.Column{Name: "radius", Kind: result.Number}

// pathLines draws the held-out loss by radius, or else each feature's weight.
func (s *session) pathLines(ctx context.Context, path *lastResult, spec *chart.Spec) (lines *lastResult, err error) {
	validated := slices.ContainsFunc(path.rows, func(row result.Row) bool { return path.text(row, "held_out") != "" })
	if validated && len(spec.Y) == 0 {
		lines = path.heldOutLines(spec)
	} else if lines, err = s.weightLines(ctx, path, spec); err != nil {
		return nil, err
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, row := range lines.rows {
		if y := lines.number(row, spec.Y[0]); !math.IsNaN(y) {
			low, high = min(low, y), max(high, y)
		}
	}
	for _, row := range path.rows {
		if path.text(row, "chosen") == "true" && !path.has("per") {
			name := fmt.Sprintf("chosen: %.3g", path.number(row, "radius"))
			lines.draw(path.text(row, "radius"), low, name)
			lines.draw(path.text(row, "radius"), high, name)
		}
	}
	spec.Style = cmp.Or(spec.Style, "lines")
	return lines, nil
}

func (r *lastResult) heldOutLines(spec *chart.Spec) *lastResult {
	lines := newDrawing(radiusColumn, "held_out", spec)
	for _, row := range r.rows {
		radius, loss, off := r.text(row, "radius"), r.number(row, "held_out"), r.number(row, "held_out_error")
		if r.has("per") {
			lines.draw(radius, loss, cmp.Or(r.text(row, "per"), "NULL"))
			continue
		}
		lines.draw(radius, loss+off, "one error above")
		lines.draw(radius, loss-off, "one error below")
		lines.draw(radius, loss, "held_out") // last, so that the others do not hide it
	}
	return lines
}

// weightLines also draws the zeros, which a path does not list.
func (s *session) weightLines(ctx context.Context, path *lastResult, spec *chart.Spec) (*lastResult, error) {
	flat, err := s.unnest(ctx, path, chart.Find(path.columns, "weights"))
	if err != nil {
		return nil, err
	}
	type place struct{ radius, name string }
	by, weights, groups := []string{"per", "class", "feature"}, map[place]float64{}, map[string]string{}
	for _, row := range flat.rows {
		name := flat.text(row, by...)
		weights[place{flat.text(row, "radius"), name}], groups[name] = flat.number(row, "weight"), flat.text(row, "per")
	}
	names, err := s.keepLargest(flat.largest(by...), mostPaths)
	lines := newDrawing(radiusColumn, "weight", spec)
	for _, name := range names {
		for _, row := range path.rows {
			if radius := path.text(row, "radius"); path.text(row, "per") == groups[name] {
				lines.draw(radius, weights[place{radius, name}], name)
			}
		}
	}
	return lines, err
}
