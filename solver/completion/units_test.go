package completion

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// survey is a table of measurements with a fifth of its cells hidden. Column j is
// units[j] × (3 + loads[j] × the row's trait + noise).
func survey(rows int, units, loads []float64, seed uint64) (seen, hidden []entry) {
	rng := rand.New(rand.NewPCG(seed, 4))
	for i := range rows {
		trait := rng.NormFloat64()
		for j, unit := range units {
			if e := (entry{i, j, unit * (3 + loads[j]*trait + rng.NormFloat64())}); rng.IntN(5) > 0 {
				seen = append(seen, e)
			} else {
				hidden = append(hidden, e)
			}
		}
	}
	return seen, hidden
}

func inColumn(entries []entry, j int) (column []entry, values []float64) {
	for _, e := range entries {
		if e.column == j {
			column, values = append(column, e), append(values, e.value)
		}
	}
	return column, values
}

func TestNoColumnIsClearlyWorseThanItsMean(t *testing.T) {
	ones := slices.Repeat([]float64{1}, 30)
	for name, c := range map[string]struct {
		units, loads []float64
		copies       int
		most         float64
	}{
		"units":           {[]float64{0.1, 1, 10, 1, 1000}, ones, 1, 0.97},
		"extreme units":   {[]float64{1e-30, 1, 1e30, 1e9}, []float64{2, 2, -2, 2}, 1, 0.8},
		"noise in units":  {[]float64{1, 50, 2500}, make([]float64, 3), 1, 1.06},
		"one small":       {append([]float64{0.2}, ones[1:]...), append([]float64{0}, ones[1:]...), 1, 1.15},
		"one against":     {ones[:6], []float64{-3, 3, 3, 3, 3, 3}, 1, 1.06},
		"repeated noise":  {ones[:3], make([]float64, 3), 5, 1.06},
		"a constant one":  {[]float64{0, 1, 100, 1}, ones, 1, 1},
		"threefold units": {[]float64{1, 1, 3, 3}, []float64{0, 0, 2, 2}, 1, 1.1},
	} {
		for seed := range uint64(3) {
			seen, hidden := survey(400, c.units, c.loads, seed)
			r := solve(t, Problem{Entries: table(400, len(c.units), slices.Repeat(seen, c.copies))}, Settings{Seed: seed})
			for j := range c.units {
				_, known := inColumn(seen, j)
				column, values := inColumn(hidden, j)
				ofMean := math.Sqrt(stat.MomentAbout(2, values, stat.Mean(known, nil), nil))
				if got := rmse(r.Model, column); !(got <= c.most*ofMean) {
					t.Errorf("%s, seed %d, column %d: the error is %.3g times its mean's (standardized: %v)", name, seed, j, got/ofMean, r.Standardized)
				}
			}
		}
	}
}

// worstColumn is the highest ratio of a column's error on hidden entries to that of its mean.
func worstColumn(m *Model, seen, hidden []entry) (worst float64) {
	for j := range m.Columns {
		_, known := inColumn(seen, j)
		column, values := inColumn(hidden, j)
		worst = max(worst, rmse(m, column)/math.Sqrt(stat.MomentAbout(2, values, stat.Mean(known, nil), nil)))
	}
	return worst
}

func TestSmallTablesSeldomLoseToTheirMeans(t *testing.T) {
	const rows, draws = 30, 20 // each hidden cell is drawn many times, so that no mean is right by luck
	var ratios []float64
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 5))
		columns, share, traits := 2+rng.IntN(4), 0.4+0.3*rng.Float64(), normal(rng, rows, 1)
		var seen, hidden []entry
		for j := range columns {
			unit, level, load := math.Exp(float64(seed%3)*rng.NormFloat64()), math.Pow(30, float64(rng.IntN(3))), rng.NormFloat64()
			for i := range rows {
				to, count := &hidden, draws
				if rng.Float64() < share {
					to, count = &seen, 1
				}
				for range count {
					*to = append(*to, entry{i, j, unit * (level + load*traits.At(i, 0) + rng.NormFloat64())})
				}
			}
		}
		p := Problem{Entries: table(rows, columns, seen)}
		r := solve(t, p, Settings{})
		checkAnswer(t, p, r)
		ratios = append(ratios, worstColumn(r.Model, seen, hidden))
	}
	// Some fifteen entries in a column can mislead any choice, so one table may lose a little.
	if slices.Sort(ratios); !(ratios[len(ratios)-2] <= 1.2 && ratios[len(ratios)-1] <= 1.3) {
		t.Errorf("the worst columns' errors are %.3g times their means'", ratios[len(ratios)-5:])
	}
}

func TestNearlyConstantColumnIsLeftToItsMean(t *testing.T) {
	const rows = 100
	others, hidden := survey(rows, []float64{1, 50, 2500}, []float64{2, 2, 2}, 1)
	seen := append(slices.Clone(others), entry{0, 3, 9}, entry{0, 3, 12}, entry{1, 3, 5})
	for i := 2; i < rows; i += 2 {
		seen, hidden = append(seen, entry{i, 3, 7}), append(hidden, entry{i + 1, 3, 7})
	}
	r := solve(t, Problem{Entries: table(rows, 4, seen)}, Settings{})
	if worst := worstColumn(r.Model, seen, hidden); !(worst <= 1+1e-9) {
		t.Errorf("a column's error is %.3g times its mean's", worst)
	}
	// Each of its entries adds ½ to the objective on average, and the gap is that of the other columns.
	r.Objective -= float64(len(seen)-len(others)) / 2
	checkAnswer(t, Problem{Entries: table(rows, 4, others)}, r)
}

// asScores turns a standardized fit into what it must be: the plain fit of the columns' z-scores.
func asScores(t *testing.T, p Problem, r *Result) (Problem, *Model) {
	var scores []entry
	m := &Model{r.Model.Rows, slices.Clone(r.Model.Columns)}
	for j, profile := range m.Columns {
		column, values := inColumn(entriesOf(p), j)
		if values == nil || slices.Min(values) == slices.Max(values) { // it has no units, and scores 0
			if values != nil && !(rmse(r.Model, column) <= 1e-12*math.Abs(values[0])) {
				t.Fatalf("column %d is all %v, but is predicted with an error", j, values[0])
			}
			m.Columns[j] = Profile{Factors: make([]float64, len(profile.Factors))}
			for _, e := range column {
				scores = append(scores, entry{e.row, j, 0})
			}
			continue
		}
		mean, deviation := stat.PopMeanStdDev(values, nil)
		if !r.Centered {
			mean = 0
		}
		for _, e := range column {
			scores = append(scores, entry{e.row, j, (e.value - mean) / deviation})
		}
		m.Columns[j] = Profile{(profile.Bias - mean) / deviation, floats.ScaleTo(slices.Clone(profile.Factors), 1/deviation, profile.Factors)}
	}
	return Problem{Entries: table(p.Entries.Users, p.Entries.Items, scores)}, m
}

func TestStandardizedAnswerIsThatOfTheScores(t *testing.T) {
	units := []float64{0.01, 1, 300, 7}
	seen, _ := survey(30, units, []float64{1, 2, -1, 1}, 1)
	seen = append(seen, entry{seen[0].row, seen[0].column, 0.5})
	for _, center := range []bool{true, false} {
		r := solve(t, Problem{Entries: table(30, 4, seen), Radius: 8, Standardize: new(true), Center: &center}, Settings{})
		if checkAnswer(t, Problem{Entries: table(30, 4, seen)}, r); r.Status != Converged || !r.Standardized {
			t.Errorf("center %v: %s, standardized %v", center, r.Status, r.Standardized)
		}
	}
}

func TestColumnsInOneUnitAreNotStandardized(t *testing.T) {
	for seed := range uint64(4) {
		if p, _ := planted(80, 60, 1+int(seed), 0.5, 0.3, seed); solve(t, p, Settings{}).Standardized {
			t.Errorf("rank %d was standardized", 1+seed)
		}
	}
}

func TestCopiesOfRowsAndColumnsAreHeldOutTogether(t *testing.T) {
	p, _ := planted(40, 30, 2, 0.6, 1, 1)
	alone := solve(t, p, Settings{})
	var rows, columns []entry
	for _, e := range entriesOf(p) {
		for k := range 5 {
			rows, columns = append(rows, entry{5*e.row + k, e.column, e.value}), append(columns, entry{e.row, 5*e.column + k, e.value})
		}
	}
	for _, copied := range []Problem{{Entries: table(200, 30, rows)}, {Entries: table(40, 150, columns)}} {
		// Five copies have √5 times the nuclear norm, and nothing predicts the noise.
		r := solve(t, copied, Settings{})
		if ratio := r.Radius / math.Sqrt(5) / alone.Radius; ratio < 0.7 || ratio > 1.4 || r.HeldOutRMSE < 1 {
			t.Errorf("the radius moved by a factor of %.2f, with a held-out error of %.2f", ratio, r.HeldOutRMSE)
		}
	}
}

func TestChoosingTheRadiusTakesNoStochasticSteps(t *testing.T) {
	p, _ := planted(20, 15, 2, 0.7, 0.3, 1)
	for _, point := range solve(t, p, Settings{Iterations: 5000, Batch: 1}).Trace {
		if point.Samples != int64(point.Iteration*p.Entries.Rows()) {
			t.Fatalf("%d entries were read by iteration %d", point.Samples, point.Iteration)
		}
	}
}
