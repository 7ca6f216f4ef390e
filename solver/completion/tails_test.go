package completion

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// tailedTable is a small table in mixed units, whose noise is Student's or log-normal. It gives the
// missing cells without their noise, and each column's variance of that.
func tailedTable(seed uint64) (p Problem, seen, missing []entry, noises []float64) {
	rng := rand.New(rand.NewPCG(seed, 6))
	rows, columns, share := 20+rng.IntN(50), 2+rng.IntN(5), 0.5+0.4*rng.Float64()
	noise := func() float64 { return distuv.StudentsT{Sigma: 1, Nu: 3, Src: rng}.Rand() / math.Sqrt(3) }
	if seed%2 == 0 {
		noise = func() float64 {
			return (math.Exp(rng.NormFloat64()) - math.Sqrt(math.E)) / math.Sqrt(math.E*(math.E-1))
		}
	}
	traits, strength := normal(rng, rows, 1), 2*rng.Float64()
	for j := range columns {
		unit, level, load := math.Exp(float64(seed%3)*rng.NormFloat64()), math.Pow(30, float64(rng.IntN(3))), strength*rng.NormFloat64()
		for i := range rows {
			if signal := unit * (level + load*traits.At(i, 0)); rng.Float64() < share || i == j {
				seen = append(seen, entry{i, j, signal + unit*noise()})
			} else {
				missing = append(missing, entry{i, j, signal})
			}
		}
		noises = append(noises, unit*unit)
	}
	return Problem{Entries: table(rows, columns, seen)}, seen, missing, noises
}

func TestHeavyTailsSeldomLoseToTheirMeans(t *testing.T) {
	var ratios []float64
	for seed := range uint64(50) {
		p, seen, missing, noises := tailedTable(seed)
		model := solve(t, p, Settings{}).Model
		for j, noise := range noises {
			_, known := inColumn(seen, j)
			if column, signals := inColumn(missing, j); column != nil {
				ours, ofMean := math.Pow(rmse(model, column), 2), stat.MomentAbout(2, signals, stat.Mean(known, nil), nil)
				ratios = append(ratios, math.Sqrt((ours+noise)/(ofMean+noise)))
			}
		}
	}
	// About one table in a hundred has a column above 1.2.
	if slices.Sort(ratios); !(ratios[len(ratios)-2] <= 1.2 && stat.Mean(ratios, nil) < 0.95) {
		t.Errorf("the columns' errors are %.3g times their means' on average, and at worst %.3g", stat.Mean(ratios, nil), ratios[len(ratios)-5:])
	}
}
