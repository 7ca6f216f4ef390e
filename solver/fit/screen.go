package fit

import (
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
)

// screen is a job on a copy of the few columns that matter among many. The others
// are read only once it has converged, to prove the gap or to find the ones it lacks.
type screen struct {
	*job
	// kept is the features in increasing order, and columns in that of the copy, where the newest come last.
	kept, columns []int
	values        []float64
	at            point
}

// leastSaving is the share of the columns, inverted, beyond which a screen is not worth its memory.
const leastSaving = 4

func (j *job) screens() bool {
	return j.features >= wideRow && !j.screened && j.layout == nil && j.rows.Packed == nil && j.hasSparseDomain()
}

// screenedStep fits the columns that look useful at p, from a position, and moves p there.
// It does nothing, and says so, unless they are few among many dense ones.
func (j *job) screenedStep(p *point, from position, g goal) (done bool, err error) {
	if !j.screens() || p.scores == nil {
		return false, nil
	}
	if j.narrow == nil {
		j.narrow = new(screen)
	}
	s := j.narrow
	kept := j.workingSet(p, s.kept)
	if len(kept) == 0 || len(kept) > j.features/leastSaving || nonZeros(picked(nil, from.u, kept)) != nonZeros(from.u) {
		if p.sketched { // a Newton step needs the true gradient
			return false, j.form().visit(p, p.position)
		}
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
	if _, err := s.refit(&s.at, position{picked(nil, from.u, s.columns), from.free}, goal{g.tolerance / 2, 1, mostSteps}); err != nil {
		return false, err
	}
	j.caution = s.caution
	u := make([]float64, j.features)
	for k, feature := range s.columns {
		u[feature] = s.at.u[k]
	}
	if j.sketch == nil {
		return true, j.form().visit(p, position{u, s.at.free})
	}
	plain{j}.place(p, position{u, s.at.free})
	copy(p.scores, s.at.scores)
	if err := j.sumSketched(p, s); err != nil {
		return false, err
	}
	return true, j.judge(p)
}

func nonZeros(values []float64) (count int) {
	for _, value := range values {
		if value != 0 {
			count++
		}
	}
	return count
}

// bequest is what a screen of the squared loss leaves to the next: a Hessian, and the places in it of that one's first columns.
type bequest struct {
	hessian *activeset.Matrix
	stride  int
	places  []int
}

// keep copies the listed columns. Those that the screen has already come from there, since each other costs a miss of the cache.
func (s *screen) keep(wide *job, kept []int) error {
	var (
		places   []int
		old      [][]float64
		heritage bequest
	)
	for place, feature := range s.columns {
		if listed(kept, feature) {
			places, old = append(places, place), s.rows.Dense
		}
	}
	if places != nil && s.loss == Squared && s.model != nil {
		if hessian, inFull := s.model.hessian.(*activeset.Matrix); inFull {
			heritage = bequest{hessian, s.model.stride, places}
		}
	}
	news := slices.DeleteFunc(slices.Clone(kept), func(feature int) bool { return listed(s.kept, feature) })
	n, width := wide.rows.len(), len(kept)
	if len(s.values) < n*width {
		s.values = hugepages.Make[float64](n * min(2*width, wide.features/leastSaving))
	}
	rows := Rows{Features: width, Dense: make([][]float64, n), Target: wide.rows.Target, Weight: wide.rows.Weight}
	s.job, s.kept, s.columns, s.at = wide.on(wide.ctx, rows), kept, append(picked(nil, s.columns, places), news...), point{}
	s.features, s.screened, s.Names, s.heritage = width, true, nil, heritage
	s.centre, s.deviations = picked(nil, wide.centre, s.columns), picked(nil, wide.deviations, s.columns)
	return parallel.Ranges(wide.ctx, n, block, func(_, first, end int) {
		for i := first; i < end; i++ {
			row := s.values[i*(len(s.values)/n):][:width] // perhaps where it was, so that its values only move towards its start
			if old != nil {
				picked(row, old[i], places)
			}
			picked(row[len(places):], wide.rows.Dense[i], news)
			rows.Dense[i] = row
		}
	})
}
