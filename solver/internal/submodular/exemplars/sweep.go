package exemplars

import (
	"iter"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// mostCompared is the most candidates that a round of search compares a row with.
const mostCompared, mostPanels = 2048, mostCompared / kernel.PanelWidth

// sweep compares rows with candidates. If those are many, the cells of a set are
// its index: a row meets the candidates in the cells that its neighbours know.
type sweep struct {
	*Search
	rows    []int
	columns *vectors.Columns
	// places gives each column's place among the candidates.
	places []int
	guide  *service // nil if every row meets every candidate
	starts []int    // of each cell's columns
}

func (s *Search) newSweep(guide *service, rows, candidates []int) *sweep {
	w := &sweep{Search: s, rows: rows, places: slices.Clone(s.f.space.All[:len(candidates)])}
	if guide != nil && len(candidates) > mostCompared {
		order, _ := guide.byCell(rows)
		w.guide, w.rows = guide, vectors.Gather(rows, order)
		w.places, w.starts = guide.byCell(candidates)
	}
	w.columns = s.f.space.Pack(vectors.Gather(candidates, w.places))
	return w
}

// run calls task for each stretch of the rows, on all cores.
func (w *sweep) run(task func(worker, from, to int)) {
	pairs := len(w.rows) * len(w.places)
	if w.guide != nil {
		pairs = len(w.rows) * mostCompared
	}
	w.spend(pairs)
	_ = parallel.Ranges(w.f.space.Sharing(w.ctx, pairs), len(w.rows), vectors.Stretch, task) // whoever cancels drops the result
}

// tiles compares a stretch of the rows with their candidates.
func (w *sweep) tiles(from, to int) iter.Seq[*vectors.Tile] {
	if w.guide == nil {
		return w.f.space.Tiles(w.ctx, w.rows, from, to, w.columns, w.columns.Panels)
	}
	return func(yield func(*vectors.Tile) bool) {
		taken, room := make([]bool, len(w.columns.Panels)), make([]int32, 0, mostPanels)
		for from < to {
			// Rows go together in whole tiles, until their cell ends.
			end := min(to, from+kernel.TileRows)
			for end < to && w.guide.cell(w.rows[end]) == w.guide.cell(w.rows[from]) {
				end = min(to, end+kernel.TileRows)
			}
			for t := range w.f.space.Tiles(w.ctx, w.rows, from, end, w.columns, w.panelsNear(w.rows[from:end], taken, room)) {
				if !yield(t) {
					return
				}
			}
			from = end
		}
	}
}

// panelsNear lists the panels of the rows' own cells, then of their second nearest,
// and so on; and last of the cells next to those. It appends to panels, and leaves taken as it found it.
func (w *sweep) panelsNear(rows []int, taken []bool, panels []int32) []int32 {
	add := func(cell int) {
		from, to := w.starts[cell], w.starts[cell+1]
		for panel := from / kernel.PanelWidth; from < to && panel*kernel.PanelWidth < to && len(panels) < mostPanels; panel++ {
			if !taken[panel] {
				taken[panel], panels = true, append(panels, int32(panel))
			}
		}
	}
	known := make([]int, 0, mostPanels)
	for level := 0; level < depth && len(panels) < mostPanels; level++ {
		for _, row := range rows {
			if cell := int(w.guide.rows[row].by[level]); cell != nobody {
				add(cell)
				known = append(known, w.guide.picks[cell])
			} else if level == 0 {
				add(len(w.guide.picks))
			}
		}
	}
	for i := 0; i < len(known) && len(panels) < mostPanels/2; i++ {
		for _, cell := range &w.guide.rows[known[i]].by {
			if cell != nobody {
				add(int(cell))
			}
		}
	}
	for _, panel := range panels {
		taken[panel] = false
	}
	return panels
}
