package polytope

import (
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// basis is one column of a system for each row, with their dense inverse.
type basis struct {
	*system
	basic   []int
	isBasic []bool
	inverse [][]float64
	updates int // since the inverse was last made afresh
	image   []float64
}

func newBasis(s *system) *basis {
	b := &basis{system: s, basic: make([]int, s.rows), isBasic: make([]bool, len(s.columns)), image: make([]float64, s.rows)}
	for range s.rows {
		b.inverse = append(b.inverse, make([]float64, s.rows))
	}
	b.reset()
	return b
}

// reset goes back to the basis of slacks.
func (b *basis) reset() {
	clear(b.isBasic)
	for i := range b.basic {
		b.basic[i] = b.firstSlack() + i
		b.isBasic[b.basic[i]] = true
		clear(b.inverse[i])
		b.inverse[i][i] = -1
	}
	b.updates = 0
}

// express writes a column in terms of the basis to b.image.
func (b *basis) express(column int) {
	for i, inverse := range b.inverse {
		sum, size := dot(b.columns[column], inverse)
		if b.image[i] = sum; math.Abs(sum) <= rounding*size {
			b.image[i] = 0
		}
	}
}

// replace puts the column that was last expressed in the given place.
func (b *basis) replace(place, column int) {
	kernel.Scale(b.inverse[place], 1/b.image[place])
	for i, factor := range b.image {
		if i != place && factor != 0 {
			kernel.AddScaled(b.inverse[i], -factor, b.inverse[place])
		}
	}
	b.isBasic[b.basic[place]], b.isBasic[column] = false, true
	b.basic[place] = column
	b.updates++
}

// refresh rebuilds the inverse to shed rounding errors. A column that has
// become dependent on the others gives way to a slack.
func (b *basis) refresh(ctx context.Context) error {
	columns, wanted := slices.Clone(b.basic), slices.Clone(b.isBasic)
	b.reset()
	b.spent += b.rows * b.rows * b.rows / 8
	for _, column := range columns {
		if err := ctx.Err(); err != nil {
			return err
		}
		if b.isBasic[column] {
			continue
		}
		b.express(column)
		place, largest := -1, 0.0
		for i, value := range b.image {
			if !wanted[b.basic[i]] && math.Abs(value) > largest {
				place, largest = i, math.Abs(value)
			}
		}
		if place >= 0 {
			b.replace(place, column)
		}
	}
	b.updates = 0
	return nil
}
