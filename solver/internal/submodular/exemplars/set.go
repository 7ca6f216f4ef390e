package exemplars

import (
	"context"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// set takes a scan of the vectors for each change, and for each batch of gains.
// If its context ends it gives wrong values, which the search then drops.
type set struct {
	f       *Function
	ctx     context.Context
	members []int
	costs   []float32
	by      []int32 // the item behind each row's cost
	// open is the rows that a pick could still serve better.
	open []int
	work int
}

// NewSet implements objective.Function.
func (f *Function) NewSet(ctx context.Context, _ bool) objective.Set {
	s := &set{f: f, ctx: ctx, costs: vectors.Filled(f.space.Len, f.reach), by: slices.Repeat([]int32{nobody}, f.space.Len)}
	s.open = slices.DeleteFunc(slices.Clone(f.space.All), func(row int) bool { return f.weights[row] == 0 })
	return s
}

func (s *set) Work() int             { return s.work }
func (s *set) Gain(item int) float64 { return s.GainsOf([]int{item})[0] }

// Total implements objective.Totaller.
func (s *set) Total() float64 {
	return s.f.traits.Ceiling - s.f.costOf(s.costs) - s.f.penalty(s.ctx, s.members)
}

func (f *Function) costOf(costs []float32) (sum float64) {
	for row, weight := range f.weights {
		sum += float64(weight * float64(costs[row]))
	}
	return sum
}

// BatchSize is as many gains as fill the widest tile, or one panel where the rows are few.
func (s *set) BatchSize() int {
	const fewRows = 512
	if s.f.space.Len < fewRows {
		return kernel.PanelWidth
	}
	return 4 * kernel.PanelWidth
}

func (s *set) GainsOf(items []int) (gains []float64) {
	const mostPacked = 4096
	for batch := range slices.Chunk(items, mostPacked) {
		gains = append(gains, s.f.shortfalls(s.ctx, s.open, s.costs, s.f.weights, s.f.space.Pack(batch))...)
	}
	for i, overlap := range s.f.overlaps(s.ctx, items, s.members) {
		gains[i] -= overlap
	}
	s.work += len(items) * s.f.scanWork()
	return gains
}

func (s *set) overlap(item int) float64 {
	if s.f.redundancy == 0 {
		return 0
	}
	return s.f.overlaps(s.ctx, []int{item}, s.members)[0]
}

func (s *set) Add(item int) float64 {
	changes := make([]float64, len(s.open)/vectors.Stretch+1)
	_ = s.f.space.Scan(s.ctx, s.open, s.f.space.Pack([]int{item}), func(t *vectors.Tile) {
		for line, row := range t.Rows {
			if cost := t.Costs[line][0]; cost < s.costs[row] {
				changes[t.At/vectors.Stretch] += float64(s.f.weights[row] * (float64(s.costs[row]) - float64(cost)))
				s.costs[row], s.by[row] = cost, int32(item)
			}
		}
	})
	change := -s.overlap(item)
	for _, part := range changes {
		change += part
	}
	s.open = slices.DeleteFunc(s.open, func(row int) bool { return s.costs[row] == 0 })
	s.members, s.work = append(s.members, item), s.work+kernel.PanelWidth*s.f.scanWork()
	return change
}

func (s *set) Remove(item int) float64 {
	s.members = slices.DeleteFunc(s.members, func(member int) bool { return member == item })
	var rows []int
	for row, by := range s.by {
		if int(by) == item {
			rows = append(rows, row)
		}
	}
	change := s.overlap(item)
	for i, near := range s.f.nearestOf(s.ctx, rows, s.members) {
		row := rows[i]
		if s.costs[row] == 0 && near.cost[0] > 0 {
			s.open = append(s.open, row)
		}
		change -= float64(s.f.weights[row] * (float64(near.cost[0]) - float64(s.costs[row])))
		if s.costs[row], s.by[row] = near.cost[0], nobody; near.by[0] != nobody {
			s.by[row] = int32(s.members[near.by[0]])
		}
	}
	s.work += kernel.PanelWidth * s.f.scanWork()
	return change
}
