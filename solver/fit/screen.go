package fit

import (
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
)

// screen is a job on a copy of the few columns that matter among many. The others
// are read only once it has converged, to prove the gap or to find the ones it lacks.
type screen struct {
	*job
	kept   []int
	values []float64
	at     point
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
	u := picked(nil, from.u, kept)
	if len(kept) == 0 || len(kept) > j.features/leastSaving || nonZeros(u) != nonZeros(from.u) {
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
	if _, err := s.refit(&s.at, position{u, from.free}, goal{g.tolerance / 2, 1, mostSteps}); err != nil {
		return false, err
	}
	j.caution, u = s.caution, make([]float64, j.features)
	for k, feature := range kept {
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

// keep copies the listed columns. Those that the screen has already come from there, since each other costs a miss of the cache.
func (s *screen) keep(wide *job, kept []int) error {
	n, width := wide.rows.len(), len(kept)
	var (
		old              [][]float64
		held, from, news []int // places in kept, and for those that are held, in the old rows
	)
	for place, feature := range kept {
		if before, found := slices.BinarySearch(s.kept, feature); found {
			old, held, from = s.rows.Dense, append(held, place), append(from, before)
		} else {
			news = append(news, place)
		}
	}
	if len(s.values) < n*width {
		s.values = hugepages.Make[float64](n * min(2*width, wide.features/leastSaving))
	}
	rows := Rows{Features: width, Dense: make([][]float64, n), Target: wide.rows.Target, Weight: wide.rows.Weight}
	s.job, s.kept, s.at = wide.on(wide.ctx, rows), kept, point{}
	s.features, s.screened, s.Names = width, true, nil
	s.centre, s.deviations = picked(nil, wide.centre, kept), picked(nil, wide.deviations, kept)
	return parallel.Ranges(wide.ctx, n, block, func(_, first, end int) {
		var saved []float64 // a row may lie where it did
		for i := first; i < end; i++ {
			row, source := s.values[i*(len(s.values)/n):][:width], wide.rows.Dense[i]
			if old != nil {
				saved = picked(saved, old[i], from)
			}
			for k, place := range held {
				row[place] = saved[k]
			}
			for _, place := range news {
				row[place] = source[kept[place]]
			}
			rows.Dense[i] = row
		}
	})
}
