package vectors

import (
	"context"
	"iter"
	"math"
	"sync"
	"unsafe"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Tile is the squared distances from a few rows to some panels of columns.
type Tile struct {
	// Rows are those from the place At on, among the rows that were asked for.
	Rows []int
	At   int
	// Costs has a line for each of Rows; any further lines repeat the last.
	Costs  [kernel.TileRows][]float32
	panels []int32
	next   []int // the rows that follow
	buffer [kernel.TileRows * mostColumns]float32
	places [mostColumns]int32
}

// mostColumns keeps a tile in the first cache.
const mostColumns = 512

var tiles = sync.Pool{New: func() any { return new(Tile) }}

// Column is the column at a place in a line of Costs.
func (t *Tile) Column(place int32) int {
	return int(t.panels[place/kernel.PanelWidth])*kernel.PanelWidth + int(place%kernel.PanelWidth)
}

// Below lists the places in a line whose costs are under limit, until the next call.
func (t *Tile) Below(line int, limit float32) []int32 {
	return kernel.Below(t.places[:], t.Costs[line], limit)
}

// Stretch is how many rows stay in the cache while all the columns pass them.
const Stretch = 40 * kernel.TileRows

// Tiles compares rows[from:to] with the chosen panels. Each row meets the panels in their order.
func (s *Space) Tiles(ctx context.Context, rows []int, from, to int, c *Columns, panels []int32) iter.Seq[*Tile] {
	// A batch of panels stays in the second cache while the rows pass it.
	const cachedValues, atOnce = 1 << 16, 4
	batch := min(mostColumns/kernel.PanelWidth, max(1, cachedValues/(atOnce*kernel.PanelWidth*s.Dimension))*atOnce)
	return func(yield func(*Tile) bool) {
		t := tiles.Get().(*Tile)
		defer func() {
			t.Rows, t.next, t.Costs = nil, nil, [kernel.TileRows][]float32{}
			tiles.Put(t)
		}()
		for first := 0; first < len(panels) && ctx.Err() == nil; first += batch {
			t.panels = panels[first:min(first+batch, len(panels))]
			for t.At = from; t.At < to; t.At += kernel.TileRows {
				t.Rows = rows[t.At:min(t.At+kernel.TileRows, to)]
				t.next = rows[min(t.At+kernel.TileRows, len(rows)-1):]
				if s.fill(t, c); !yield(t) {
					return
				}
			}
		}
	}
}

func (s *Space) fill(t *Tile, c *Columns) {
	width := len(t.panels) * kernel.PanelWidth
	for line := range t.Costs {
		t.Costs[line] = t.buffer[line*width:][:width]
	}
	switch {
	case len(c.narrow) > 0:
		measure(t, s.narrow, c.narrow, s.Dimension)
	case len(c.wide) > 0:
		measure(t, s.wide, c.wide, s.Dimension)
	default:
		s.lookUp(t, c)
	}
}

func measure[V kernel.Real](t *Tile, vectors []*V, panels []V, dimension int) {
	var rows, next [kernel.TileRows][]V
	for line := range rows {
		rows[line] = unsafe.Slice(vectors[t.Rows[min(line, len(t.Rows)-1)]], dimension)
		next[line] = unsafe.Slice(vectors[t.next[min(line, len(t.next)-1)]], dimension)
	}
	kernel.Distances(t.buffer[:], len(t.Costs[0]), &rows, &next, panels, t.panels)
}

func (s *Space) lookUp(t *Tile, c *Columns) {
	stride, first := len(s.matrix)/s.Len, t.Column(0)
	for line, costs := range t.Costs {
		if line >= len(t.Rows) {
			t.Costs[line] = t.Costs[line-1]
			continue
		}
		known := s.matrix[t.Rows[line]*stride:][:stride]
		if c.whole && &t.panels[0] == &c.Panels[t.panels[0]] { // the panels follow one another
			t.Costs[line] = known[first:][:len(costs)]
			continue
		}
		for i, panel := range t.panels {
			costs, rows := costs[i*kernel.PanelWidth:][:kernel.PanelWidth], c.Rows[panel*kernel.PanelWidth:]
			rows = rows[:min(len(rows), len(costs))]
			for lane, row := range rows {
				costs[lane] = known[row]
			}
			for lane := len(rows); lane < len(costs); lane++ {
				costs[lane] = float32(math.Inf(1))
			}
		}
	}
}

// PairWork is the work of comparing two vectors and using the result, in multiplications.
func (s *Space) PairWork() int { return s.Dimension + 16 }

// Sharing limits a context to one core, unless so many comparisons are worth waking another for.
func (s *Space) Sharing(ctx context.Context, pairs int) context.Context {
	const leastShared = 1 << 23
	if pairs*s.PairWork() < leastShared {
		return parallel.WithWorkers(ctx, 1)
	}
	return ctx
}

// Scan compares the rows with all the columns. One goroutine sees all the tiles
// of a Stretch of the rows; different stretches are visited at once.
func (s *Space) Scan(ctx context.Context, rows []int, c *Columns, visit func(*Tile)) error {
	return parallel.Ranges(s.Sharing(ctx, len(rows)*c.Padded()), len(rows), Stretch, func(_, from, to int) {
		for t := range s.Tiles(ctx, rows, from, to, c, c.Panels) {
			visit(t)
		}
	})
}
