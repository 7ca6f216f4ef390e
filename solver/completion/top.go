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
	s, tiles := newScreen(m.Columns), make([][]float32, parallel.Workers(ctx))
	err := parallel.Ranges(ctx, len(m.Rows), blockRows, func(worker, from, to int) {
		if tiles[worker] == nil {
			tiles[worker] = make([]float32, kernel.TileQueries*blockColumns)
		}
		rankings, room := make([]ranking, to-from), min(2*n, len(m.Columns))
		for k := range rankings {
			r := &rankings[k]
			if *r = (ranking{row: m.Rows[from+k], n: n, picks: make([]Pick, 0, room), floor: math.Inf(-1)}); seen != nil {
				r.seen = slices.Clone(seen[from+k])
				slices.Sort(r.seen)
			}
		}
		s.rank(ctx, rankings, tiles[worker])
		for k := range rankings {
			rankings[k].cut()
			best[from+k] = slices.Clone(rankings[k].picks)
		}
	})
	return best, err
}

// A block of columns stays in the cache while a block of rows passes over it.
const (
	blockRows    = 16 * kernel.TileQueries
	blockColumns = 16 * kernel.PanelWidth
)

// screen bounds predictions from above, by cosines in single precision. Only the
// few pairs whose bound could make a row's list are then predicted exactly.
type screen struct {
	columns       []Profile
	width         int
	panels        []float32 // the columns' directions, as kernel.Dots takes them
	lengths       []float64
	biases        []float64 // rounded up
	cosineRounded float64   // the most that a cosine can be off
}

// sumRounded is far more than the share of its terms by which a prediction is rounded.
const sumRounded = 0x1p-48

func newScreen(columns []Profile) *screen {
	width := max(1, len(columns[0].Factors))
	s := &screen{columns: columns, width: width, cosineRounded: float64(width+4) * 0x1p-23,
		panels: make([]float32, wholePanels(len(columns))*width)}
	for j, column := range columns {
		lane := j % kernel.PanelWidth
		s.lengths = append(s.lengths, putDirection(s.panels[(j-lane)*width+lane:], kernel.PanelWidth, column.Factors))
		s.biases = append(s.biases, column.Bias+sumRounded*math.Abs(column.Bias))
	}
	return s
}

func wholePanels(columns int) int {
	return (columns + kernel.PanelWidth - 1) / kernel.PanelWidth * kernel.PanelWidth
}

// putDirection writes factors over their length to every stride-th place, and returns the length.
func putDirection(to []float32, stride int, factors []float64) float64 {
	length := floats.Norm(factors, 2)
	for k := 0; k < len(factors) && length > 0; k++ {
		to[k*stride] = float32(factors[k] / length)
	}
	return length
}

func (s *screen) rank(ctx context.Context, rankings []ranking, tile []float32) {
	const group = kernel.TileQueries
	queries := make([]float32, blockRows*s.width)
	for k := range rankings {
		rankings[k].length = putDirection(queries[(k-k%group)*s.width+k%group:], group, rankings[k].row.Factors)
	}
	for from := 0; from < len(s.columns) && ctx.Err() == nil; from += blockColumns {
		to := min(from+blockColumns, len(s.columns))
		for k := range rankings {
			if k%group == 0 {
				kernel.Dots(tile, blockColumns, queries[k*s.width:][:group*s.width], s.panels[from*s.width:wholePanels(to)*s.width])
			}
			s.offer(&rankings[k], from, tile[k%group*blockColumns:][:to-from])
		}
	}
}

func (s *screen) offer(r *ranking, from int, cosines []float32) {
	biases, lengths := s.biases[from:][:len(cosines)], s.lengths[from:][:len(cosines)]
	length, rounded, floor := r.length, s.cosineRounded, r.floor
	for k, cosine := range cosines {
		if !(biases[k]+length*lengths[k]*(float64(cosine)+rounded) < floor) {
			r.try(from+k, s.columns[from+k])
			floor = r.floor
		}
	}
}

// ranking is one row's best columns so far, which it meets in increasing order.
type ranking struct {
	row    Profile
	length float64
	seen   []int32 // sorted, and not yet passed
	n      int
	picks  []Pick
	floor  float64 // what a prediction less the row's bias must reach
}

func (r *ranking) try(j int, column Profile) {
	for len(r.seen) > 0 && int(r.seen[0]) < j {
		r.seen = r.seen[1:]
	}
	if len(r.seen) > 0 && int(r.seen[0]) == j {
		return
	}
	if r.picks = append(r.picks, Pick{j, Predict(r.row, column)}); len(r.picks) == 2*r.n {
		r.cut()
	}
}

// cut keeps the n best picks, in order.
func (r *ranking) cut() {
	slices.SortFunc(r.picks, func(a, b Pick) int {
		if order := cmp.Compare(b.Prediction, a.Prediction); order != 0 {
			return order
		}
		return a.Column - b.Column
	})
	if len(r.picks) >= r.n {
		r.picks = r.picks[:r.n]
		last := r.picks[r.n-1].Prediction
		r.floor = last - r.row.Bias - sumRounded*(math.Abs(last)+math.Abs(r.row.Bias))
	}
}
