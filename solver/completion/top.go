package completion

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Pick is a column, and what [Predict] gives for it.
type Pick struct {
	Column     int
	Prediction float64
}

// Top gives for each row the n columns with the highest predictions, best first,
// and ties to the lower column. If seen is not nil, it lists for each row the
// columns to leave out. Memory follows the model and the answer, not the matrix.
func (m *Model) Top(ctx context.Context, n int, seen [][]int32) ([][]Pick, error) {
	best := make([][]Pick, len(m.Rows))
	if n = min(n, len(m.Columns)); n <= 0 {
		return best, nil
	}
	if seen == nil {
		seen = make([][]int32, len(m.Rows))
	}
	s, scratch := newScreen(m), make([]*block, parallel.Workers(ctx))
	err := parallel.Ranges(ctx, len(m.Rows), blockRows, func(worker, from, to int) {
		if scratch[worker] == nil {
			scratch[worker] = s.newBlock()
		}
		b := scratch[worker]
		for k, row := range m.Rows[from:to] {
			b.rankings[k].start(row, n, seen[from+k])
		}
		s.rank(ctx, b, to-from)
		for k := range to - from {
			best[from+k] = b.rankings[k].picks
			slices.SortFunc(best[from+k], comparePicks)
		}
	})
	return best, err
}

func comparePicks(a, b Pick) int {
	if order := cmp.Compare(b.Prediction, a.Prediction); order != 0 {
		return order
	}
	return a.Column - b.Column
}

// A block of columns stays in the cache while a block of rows passes over it.
const (
	blockRows    = 16 * kernel.TileQueries
	blockColumns = 16 * kernel.PanelWidth
)

// screen bounds predictions from above, by cosines in single precision. Only the
// few pairs whose bound could make a row's list are then predicted exactly.
type screen struct {
	columns []Profile
	// order has the likely winners first, so that the lists soon keep the rest out. The other slices follow it.
	order         []int
	panels        []float32 // the columns' directions, as kernel.Dots takes them
	lengths       []float64
	biases        []float64 // rounded up
	width         int
	cosineRounded float64 // the most that a cosine can be off
}

// sumRounded is far more than the share of its terms by which a prediction is rounded.
const sumRounded = 0x1p-48

func newScreen(m *Model) *screen {
	width, average, means := max(1, len(m.Columns[0].Factors)), Average(m.Rows), make([]float64, len(m.Columns))
	s := &screen{columns: m.Columns, width: width, cosineRounded: float64(width+4) * 0x1p-23,
		panels: make([]float32, wholePanels(len(m.Columns))*width)}
	for j, column := range m.Columns {
		s.order, means[j] = append(s.order, j), Predict(average, column)
	}
	slices.SortFunc(s.order, func(a, b int) int { return cmp.Compare(means[b], means[a]) })
	for place, j := range s.order {
		column, lane := m.Columns[j], place%kernel.PanelWidth
		s.lengths = append(s.lengths, putDirection(s.panels[(place-lane)*width+lane:], kernel.PanelWidth, column.Factors))
		s.biases = append(s.biases, column.Bias+sumRounded*math.Abs(column.Bias))
	}
	return s
}

func wholePanels(columns int) int {
	return (columns + kernel.PanelWidth - 1) / kernel.PanelWidth * kernel.PanelWidth
}

// putDirection writes factors over their length to every stride-th place, and returns the length.
func putDirection(to []float32, stride int, factors []float64) float64 {
	length := math.Sqrt(kernel.Dot(factors, factors))
	if !(length > 1e-100 && length < 1e100) { // the squares may have left the range
		length = floats.Norm(factors, 2)
	}
	for k := 0; k < len(factors) && length > 0; k++ {
		to[k*stride] = float32(factors[k] / length)
	}
	return length
}

// block is one worker's memory for a block of rows.
type block struct {
	rankings      [blockRows]ranking
	queries, tile []float32
}

func (s *screen) newBlock() *block {
	b := &block{queries: make([]float32, blockRows*s.width), tile: make([]float32, kernel.TileQueries*blockColumns)}
	for k := range b.rankings {
		b.rankings[k].seen = make([]uint64, len(s.columns)/64+1)
	}
	return b
}

func (s *screen) rank(ctx context.Context, b *block, rows int) {
	const group = kernel.TileQueries
	clear(b.queries)
	for k := range rows {
		b.rankings[k].length = putDirection(b.queries[(k-k%group)*s.width+k%group:], group, b.rankings[k].row.Factors)
	}
	for from := 0; from < len(s.columns) && ctx.Err() == nil; from += blockColumns {
		to, ready := min(from+blockColumns, len(s.columns)), -1
		bias, reach := slices.Max(s.biases[from:to]), slices.Max(s.lengths[from:to])*(1+s.cosineRounded)
		for k := range rows {
			r, first := &b.rankings[k], k-k%group
			if bias+r.length*reach < r.floor { // not even with a cosine of 1
				continue
			}
			if first != ready {
				kernel.Dots(b.tile, blockColumns, b.queries[first*s.width:][:group*s.width], s.panels[from*s.width:wholePanels(to)*s.width])
				ready = first
			}
			s.offer(r, from, b.tile[k%group*blockColumns:][:to-from])
		}
	}
}

func (s *screen) offer(r *ranking, from int, cosines []float32) {
	biases, lengths := s.biases[from:][:len(cosines)], s.lengths[from:][:len(cosines)]
	length, rounded, floor := r.length, s.cosineRounded, r.floor
	for k, cosine := range cosines {
		if biases[k]+length*lengths[k]*(float64(cosine)+rounded) < floor {
			continue
		}
		if j := s.order[from+k]; r.seen[j/64]>>(j%64)&1 == 0 {
			r.try(Pick{j, Predict(r.row, s.columns[j])})
			floor = r.floor
		}
	}
}

// ranking is one row's best columns so far.
type ranking struct {
	row    Profile
	length float64
	seen   []uint64 // a bit for each column
	picks  []Pick   // once full, a heap with the worst first
	floor  float64  // what a prediction less the row's bias must reach
}

func (r *ranking) start(row Profile, n int, seen []int32) {
	r.row, r.picks, r.floor = row, make([]Pick, 0, n), math.Inf(-1)
	clear(r.seen)
	for _, j := range seen {
		r.seen[j/64] |= 1 << (j % 64)
	}
}

func (r *ranking) try(pick Pick) {
	if len(r.picks) < cap(r.picks) {
		if r.picks = append(r.picks, pick); len(r.picks) < cap(r.picks) {
			return
		}
		slices.SortFunc(r.picks, func(a, b Pick) int { return comparePicks(b, a) })
	} else if comparePicks(pick, r.picks[0]) < 0 {
		r.replaceWorst(pick)
	}
	worst := r.picks[0].Prediction
	r.floor = worst - r.row.Bias - sumRounded*(math.Abs(worst)+math.Abs(r.row.Bias))
}

func (r *ranking) replaceWorst(pick Pick) {
	at := 0
	for child := 1; child < len(r.picks); at, child = child, 2*child+1 {
		if child+1 < len(r.picks) && comparePicks(r.picks[child+1], r.picks[child]) > 0 {
			child++
		}
		if comparePicks(r.picks[child], pick) < 0 {
			break
		}
		r.picks[at] = r.picks[child]
	}
	r.picks[at] = pick
}
