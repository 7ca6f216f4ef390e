package fit

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// screen is a job on a copy of the few columns that matter among many. The others
// are read only once it has converged, to prove the gap or to find the ones it lacks.
type screen struct {
	*job
	kept   []int
	values []float64
	at     point
}

// screenedStep fits the columns that look useful at p, from a position, and moves p there.
// It does nothing, and says so, unless they are few among many dense ones.
func (j *job) screenedStep(p *point, from position, g goal) (done bool, err error) {
	const leastFeatures, leastSaving = 1024, 4
	if j.features < leastFeatures || j.screened || j.layout != nil || j.rows.Packed != nil || !j.hasSparseDomain() || p.scores == nil {
		return false, nil
	}
	if j.narrow == nil {
		j.narrow = new(screen)
	}
	s := j.narrow
	kept := j.workingSet(p, s.kept)
	u := picked(nil, from.u, kept)
	if len(kept) == 0 || len(kept) > j.features/leastSaving || nonZeros(u) != nonZeros(from.u) {
		return false, nil
	}
	if !slices.Equal(kept, s.kept) {
		if err := s.keep(j, kept); err != nil {
			return false, err
		}
	}
	if err := s.resize(j.ctx, j.Radius); err != nil {
		return false, err
	}
	// The first sets are far from complete, and not worth many steps.
	const mostSteps = 8
	if _, err := s.refit(&s.at, position{u, from.free}, goal{g.tolerance / 2, 1, mostSteps}); err != nil {
		return false, err
	}
	j.caution, u = s.caution, make([]float64, j.features)
	for k, feature := range kept {
		u[feature] = s.at.u[k]
	}
	plain{j}.place(p, position{u, s.at.free})
	copy(p.scores, s.at.scores)
	if err := j.sumScored(p); err != nil {
		return false, err
	}
	return true, j.judge(p)
}

func nonZeros(x []float64) int { return floats.Count(func(x float64) bool { return x != 0 }, x) }

func (s *screen) keep(wide *job, kept []int) error {
	n, width := wide.rows.len(), len(kept)
	rows := Rows{Features: width, Dense: make([][]float64, n), Target: wide.rows.Target, Weight: wide.rows.Weight}
	s.values = slices.Grow(s.values[:0], n*width)[:n*width]
	s.job, s.kept, s.at = wide.on(wide.ctx, rows), kept, point{}
	s.features, s.screened, s.Names = width, true, nil
	s.centre, s.deviations = picked(nil, wide.centre, kept), picked(nil, wide.deviations, kept)
	return parallel.Ranges(wide.ctx, n, block, func(_, from, to int) {
		for i := from; i < to; i++ {
			rows.Dense[i] = picked(s.values[i*width:][:0:width], wide.rows.Dense[i], kept)
		}
	})
}

// sumScored takes the sums of wide dense rows whose scores are known. Each thread
// has columns of its own, where a sweep would give it a whole gradient to add up.
func (j *job) sumScored(p *point) error {
	const columns, together = 2048, 8 // so many totals stay in the cache, and so many rows can be fetched ahead
	n, t := j.rows.len(), newTerms(j.rows.len())
	slopes := make([]float64, n)
	p.sums.reset(j.features)
	for from := 0; from < n; from += block {
		j.evaluate(&t, p.scores[from:min(from+block, n)], &j.rows, from)
		p.sums.addTerms(&t)
		copy(slopes[from:], t.slope)
	}
	p.sums.Weight = j.rows.totalWeight()
	pieces := 2 * ((j.features + 2*columns - 1) / (2 * columns))
	return parallel.Ranges(j.ctx, j.features, kernel.GramStride((j.features+pieces-1)/pieces), func(_, left, right int) {
		var strips [together][]float64
		for from := 0; from < n && j.ctx.Err() == nil; from += together {
			rows := j.rows.Dense[from:min(from+together, n)]
			for i, row := range rows {
				strips[i] = row[left:right]
			}
			kernel.SumRows(p.sums.Gradient[left:right], p.sums.SignedGradient[left:right], strips[:len(rows)], slopes[from:])
		}
	})
}
