package diverse

import (
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
)

// factor is the Cholesky factorisation of K, carried as far as a set's members.
type factor struct {
	*logDet
	ctx     context.Context
	members []int
	// columns has one for each member, over all the items; any further ones are spare.
	columns [][]float64
	// pivots is the factor by which each item would multiply the determinant.
	pivots  []float64
	scratch []float64
}

func (f *logDet) newFactor(ctx context.Context) *factor {
	return &factor{logDet: f, ctx: ctx, pivots: slices.Clone(f.diagonal)}
}

func (c *factor) reset() {
	c.members = c.members[:0]
	copy(c.pivots, c.diagonal)
}

func (c *factor) add(item int) {
	size := len(c.members)
	if size == len(c.columns) {
		c.columns = append(c.columns, make([]float64, len(c.pivots)))
	}
	column := c.columns[size]
	c.row(c.ctx, column, item)
	for _, earlier := range c.columns[:size] {
		kernel.AddScaled(column, -earlier[item], earlier)
	}
	kernel.Scale(column, 1/math.Sqrt(max(1, c.pivots[item])))
	for other, value := range column {
		c.pivots[other] -= float64(value * value)
	}
	c.members = append(c.members, item)
}

// remove rotates the item's column to the end, and drops it.
func (c *factor) remove(item int) {
	place := slices.Index(c.members, item)
	c.members = slices.Delete(c.members, place, place+1)
	for ; place < len(c.members); place++ {
		kept, last, member := c.columns[place], c.columns[place+1], c.members[place]
		length := math.Sqrt(float64(kept[member]*kept[member]) + float64(last[member]*last[member]))
		cos, sin := kept[member]/length, last[member]/length
		for i, a := range kept {
			kept[i], last[i] = float64(cos*a)+float64(sin*last[i]), float64(cos*last[i])-float64(sin*a)
		}
	}
	for other, value := range c.columns[len(c.members)] {
		c.pivots[other] += float64(value * value)
	}
}

// pivotWithout is the pivot that the member at a place would have if it were taken out: 1 over its entry in the inverse.
func (c *factor) pivotWithout(place int) float64 {
	solved, length := c.scratch[:0], 0.0
	for i, member := range c.members[place:] {
		value := 0.0
		if i == 0 {
			value = 1
		}
		for j, known := range solved {
			value -= float64(c.columns[place+j][member] * known)
		}
		value /= c.columns[place+i][member]
		solved, length = append(solved, value), length+float64(value*value)
	}
	c.scratch = solved
	return 1 / length
}

// set is a factor that counts its work, and tracks the gains if it has room for them.
type set struct {
	*factor
	gains []float64
	work  int
}

type trackedSet struct{ *set }

func (s trackedSet) Gains() []float64 { return s.gains }

func (f *logDet) NewSet(ctx context.Context, tracking bool) objective.Set {
	s := &set{factor: f.newFactor(ctx)}
	if !tracking {
		return s
	}
	s.gains = slices.Clone(f.singles)
	return trackedSet{s}
}

func (s *set) Work() int             { return s.work }
func (s *set) Gain(item int) float64 { return s.worth[item] + s.spread(s.pivots[item]) }

func (s *set) Add(item int) float64 {
	gain := s.Gain(item)
	s.add(item)
	s.changed()
	return gain
}

func (s *set) Remove(item int) float64 {
	s.remove(item)
	s.changed()
	return -s.Gain(item)
}

func (s *set) changed() {
	for item := range s.gains {
		s.gains[item] = s.Gain(item)
	}
	s.work += len(s.pivots)
}
