package spectral

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// A proof factors a dense triangle as wide as the pattern's short side. Beyond
// alwaysProved, the triangle must be in proportion to the number of cells.
const (
	alwaysProved  = 2048
	neverProved   = 12_000
	valuesPerCell = 16
)

// Provable reports whether the pattern is small enough for ProveAbove.
func (p *Pattern) Provable() bool {
	n := p.ShortSide()
	return n <= alwaysProved || n <= neverProved && n*n/2 <= valuesPerCell*len(p.Column)
}

// ProveAbove tries to prove that no eigenvalue is below −depth, which Lanczos
// cannot: it may have missed one. The proof is a Cholesky factor of A + depth·I,
// or of depth²·I − GᵀG. proved is depth plus an allowance for rounding.
func (p *Pattern) ProveAbove(ctx context.Context, values []float64, depth float64) (proved float64, ok bool, err error) {
	t, shift := newTriangle(p.ShortSide()), depth
	if p.Split == 0 {
		p.addSymmetric(t, values)
	} else {
		shift *= depth
		if err := p.subtractGram(ctx, t, values); err != nil {
			return 0, false, err
		}
	}
	trace := 0.0
	for i := range t.n {
		trace += shift + math.Abs(*t.at(i, i))
		*t.at(i, i) += shift
	}
	ok, err = t.cholesky(ctx)
	// No sum above has more than N terms, and each errs in proportion to the trace.
	shift += 0x1p-52 * float64(p.N+2) * trace
	if p.Split > 0 {
		shift = math.Sqrt(shift)
	}
	return shift, ok, err
}

func (p *Pattern) addSymmetric(t triangle, values []float64) {
	for i := range p.N {
		from, _, columns := p.Row(i)
		for k, j := range columns {
			*t.at(i, int(j)) = values[from+k]
		}
		*t.at(i, i) *= 2
	}
}

// subtractGram subtracts the smaller of GᵀG and GGᵀ from t.
func (p *Pattern) subtractGram(ctx context.Context, t triangle, values []float64) error {
	m := p.mirrored()
	short, long, first := lines{m.start, m.row, m.cell}, lines{p.Start, p.Column, nil}, p.Split
	if p.Split == t.n {
		short, long, first = long, short, 0
	}
	return parallel.Do(ctx, len(t.panels), func(_, panel int) error {
		sums := make([]float64, t.n)
		for j := panel * panelWidth; j < min(t.n, (panel+1)*panelWidth) && ctx.Err() == nil; j++ {
			node := int32(first + j)
			for at := short.start[node]; at < short.start[node+1]; at++ {
				via, weight := short.other[at], short.value(values, at)
				for k, end := long.start[via], long.start[via+1]; k < end && long.other[k] <= node; k++ {
					sums[int(long.other[k])-first] += weight * long.value(values, k)
				}
			}
			for i, sum := range sums[:j+1] {
				*t.at(i, j), sums[i] = -sum, 0
			}
		}
		return nil
	})
}

// lines is the rows of G, or with cell its columns.
type lines struct{ start, other, cell []int32 }

func (l *lines) value(values []float64, at int32) float64 {
	if l.cell != nil {
		at = l.cell[at]
	}
	return values[at]
}

// triangle is the upper half of a symmetric matrix, in row-major panels of columns.
type triangle struct {
	n      int
	panels [][]float64
}

const panelWidth = 32

func newTriangle(n int) triangle {
	t := triangle{n: n}
	for first := 0; first < n; first += panelWidth {
		t.panels = append(t.panels, make([]float64, min(n, first+panelWidth)*panelWidth))
	}
	return t
}

func (t triangle) at(i, j int) *float64 { return &t.panels[j/panelWidth][i*panelWidth+j%panelWidth] }

// cholesky overwrites t with U, where UᵀU = t, and reports whether there is one.
func (t triangle) cholesky(ctx context.Context) (bool, error) {
	picks, negated := kernel.FirstRows(t.n), make([]float64, min(t.n, panelWidth)*t.n)
	column := func(i int) []float64 { return negated[i%panelWidth*t.n:][:i] }
	eliminate := func(panel []float64, i int) []float64 {
		row := panel[i*panelWidth:][:panelWidth]
		kernel.AddPicked(row, column(i), panel, picks[:i])
		return row
	}
	for at, own := range t.panels {
		first, end := at*panelWidth, min(t.n, (at+1)*panelWidth)
		for i := first; i < end; i++ {
			for above := range i {
				column(i)[above] = -own[above*panelWidth+i-first]
			}
			row := eliminate(own, i)
			if !(row[i-first] > 0) {
				return false, nil
			}
			floats.Scale(1/math.Sqrt(row[i-first]), row)
		}
		later := t.panels[at+1:]
		err := parallel.Do(ctx, len(later), func(_, k int) error {
			for i := first; i < end; i++ {
				floats.Scale(1 / *t.at(i, i), eliminate(later[k], i))
			}
			return nil
		})
		if err != nil {
			return false, err
		}
	}
	return true, nil
}
