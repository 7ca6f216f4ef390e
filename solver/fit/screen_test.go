package fit

import (
	"math"
	"slices"
	"testing"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
)

// Each screen takes most of its columns and its Hessian from the last. Both must be those of the wide rows.
func TestScreensInheritTheirHessians(t *testing.T) {
	for trial, p := range []Problem{{}, {Standardize: true}, {NoIntercept: true}} {
		rows := synthetic{rows: 150, dense: 2500, decades: 0.3, noise: 1, weighted: trial > 0, awkward: true}.generate(uint64(trial), Squared)
		p.Radius = 1
		j, err := checkedJob(t.Context(), rows, p, Settings{})
		if err != nil {
			t.Fatal(err)
		}
		j.lasting = true
		at, reordered := point{position: position{make([]float64, j.features), []float64{0}}}, false
		for radius := 1.0; radius < 30; radius *= 1.5 {
			if err = j.resize(t.Context(), radius); err == nil {
				_, err = j.refit(&at, at.position, goal{1e-6, 1, 50})
			}
			if err != nil {
				t.Fatal(err)
			}
			s := j.narrow
			hessian := s.model.hessian.(*activeset.Matrix)
			reordered = reordered || !slices.IsSorted(s.columns)
			for a := 0; a < len(s.columns); a += 7 {
				for b := range s.columns {
					want, scale := plainCovariance(j, s.columns[a], s.columns[b]), math.Sqrt(hessian.Row(a)[a]*hessian.Row(b)[b])
					if got := hessian.Row(a)[b]; math.Abs(got-want) > 1e-8*scale+1e-12 {
						t.Fatalf("%+v, radius %v: the Hessian has %v at (%d, %d), want %v", p, radius, got, a, b, want)
					}
				}
			}
		}
		if !reordered {
			t.Errorf("%+v: no screen followed another", p)
		}
	}
}

func plainCovariance(j *job, a, b int) (sum float64) {
	var meanA, meanB float64
	total := j.rows.totalWeight()
	for i := 0; i < j.rows.len() && !j.NoIntercept; i++ {
		meanA, meanB = meanA+j.rows.weight(i)*j.rows.Dense[i][a]/total, meanB+j.rows.weight(i)*j.rows.Dense[i][b]/total
	}
	for i, row := range j.rows.Dense {
		sum += j.rows.weight(i) * (row[a] - meanA) * (row[b] - meanB) / total
	}
	return sum / j.deviation(a) / j.deviation(b)
}
