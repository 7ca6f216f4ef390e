package polytope

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// gram factors Σ weight[j]·column[j]·column[j]ᵀ as Uᵀ·D·U. Unlike a plain
// Cholesky factor it allows dependent rows, which redundant constraints and
// variables at their bounds make common.
type gram struct {
	*system
	weight   []float64   // of the present factor
	factor   [][]float64 // row i holds U[i][i:]
	diagonal []float64   // before factoring
	pivot    []float64   // D, and 0 for a dependent row
	dense    [][]float64 // of a column that is mostly filled, with its zeros
}

func newGram(s *system) *gram {
	g := &gram{system: s, diagonal: make([]float64, s.rows), pivot: make([]float64, s.rows)}
	for i := range s.rows {
		g.factor = append(g.factor, make([]float64, s.rows-i))
	}
	g.dense = make([][]float64, len(s.columns))
	for j, column := range s.columns {
		if len(column) >= 16 && 3*len(column) >= s.rows {
			g.dense[j] = make([]float64, s.rows)
			for _, e := range column {
				g.dense[j][e.Index] = e.Value
			}
		}
	}
	return g
}

func (g *gram) update(ctx context.Context, weight []float64) error {
	if slices.Equal(weight, g.weight) {
		return nil
	}
	g.weight = g.weight[:0]
	for _, row := range g.factor {
		clear(row)
	}
	for j, column := range g.columns {
		if weight[j] == 0 {
			continue
		}
		if len(column) > 16 && ctx.Err() != nil {
			return ctx.Err()
		}
		g.spent += len(column) * len(column) / 3
		for k, a := range column {
			row, scaled := g.factor[a.Index], weight[j]*a.Value
			if g.dense[j] != nil {
				kernel.AddScaled(row, scaled, g.dense[j][a.Index:])
				continue
			}
			for _, b := range column[k:] {
				row[b.Index-a.Index] += scaled * b.Value
			}
		}
	}
	for i, row := range g.factor {
		g.diagonal[i] = row[0]
	}
	for i, row := range g.factor {
		if err := ctx.Err(); err != nil {
			return err
		}
		if g.pivot[i] = row[0]; row[0] <= rounding*g.diagonal[i] {
			g.pivot[i] = 0
			clear(row)
			continue
		}
		for k := 1; k < len(row); k++ {
			if row[k] != 0 {
				kernel.AddScaled(g.factor[i+k], -row[k]/row[0], row[k:])
				g.spent += 10 + (len(row)-k)/3
			}
		}
		kernel.Scale(row, 1/row[0])
	}
	g.weight = append(g.weight, weight...)
	return nil
}

// solve overwrites b with a solution y. For a dependent row, the part of b that
// the others leave unexplained is passed to dependent, which gives its y.
func (g *gram) solve(b []float64, dependent func(row int, rest float64) float64) {
	for i, row := range g.factor {
		if g.pivot[i] == 0 {
			b[i] = dependent(i, b[i])
			continue
		}
		kernel.AddScaled(b[i+1:], -b[i], row[1:])
		b[i] /= g.pivot[i]
	}
	for i := len(b) - 1; i >= 0; i-- {
		b[i] -= floats.Dot(g.factor[i][1:], b[i+1:])
	}
}

// rowWeights writes each row's Σ weight·coefficient² over the columns that are not slacks.
func (s *system) rowWeights(out, weight []float64) {
	clear(out)
	for j, column := range s.columns[:s.firstSlack()] {
		for _, e := range column {
			out[e.Index] += weight[j] * e.Value * e.Value
		}
	}
	for i := range out {
		out[i] = max(out[i], math.SmallestNonzeroFloat64/(epsilon*epsilon*epsilon))
	}
}
