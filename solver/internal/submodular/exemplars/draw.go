package exemplars

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// lottery draws up to count different rows by priority sampling (Duffield, Lund and
// Thorup). A row comes up with the chance min(1, its mass / threshold), so no few
// rows can take all the draws. The rows are in order; keys says how early each came up.
func lottery(rng *rand.Rand, n, count int, mass func(row int) float64) (rows []int, keys []float64, threshold float64) {
	if count == 0 {
		return nil, nil, math.Inf(1)
	}
	room := min(n, 2*count+1)
	rows, keys = hugepages.Make[int](room)[:0], hugepages.Make[float64](room)[:0]
	var scratch []float64
	cut := func() {
		if len(rows) <= count {
			return
		}
		scratch = append(scratch[:0], keys...)
		threshold = largest(scratch, count)
		kept := 0
		for i, key := range keys {
			if key > threshold {
				rows[kept], keys[kept] = rows[i], key
				kept++
			}
		}
		rows, keys = rows[:kept], keys[:kept]
	}
	for row := range n {
		if mass, luck := mass(row), 1-rng.Float64(); mass > threshold*luck {
			if rows, keys = append(rows, row), append(keys, mass/luck); len(rows) > 2*count {
				cut()
			}
		}
	}
	cut()
	return rows, keys, threshold
}

// largest is the value with the given rank from the top. It reorders values, which are in no special order.
func largest(values []float64, rank int) float64 {
	for low, high := 0, len(values)-1; low < high; {
		pivot, i, j := values[(low+high)/2], low, high
		for i <= j {
			for values[i] > pivot {
				i++
			}
			for values[j] < pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if rank <= j {
			high = j
		} else if low = i; rank < i {
			break
		}
	}
	return values[rank]
}

// draw is a lottery's rows, in the order that they came up.
func (s *Search) draw(count int, mass func(row int) float64) []int {
	rows, keys, _ := lottery(s.rng, s.f.space.Len, count, mass)
	order := slices.Clone(s.f.space.All[:len(rows)])
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(keys[b], keys[a]) })
	return vectors.Gather(rows, order)
}

// sample is rows that stand for them all, with weights that are indexed by row.
type sample struct {
	rows    []int
	weights []float64
}

// sample draws rows of some mass, and weighs each for those that it stands for.
func (f *Function) sample(rng *rand.Rand, count int, mass func(row int) float64) sample {
	rows, _, threshold := lottery(rng, f.space.Len, count, mass)
	if threshold == 0 {
		return sample{rows, f.weights}
	}
	weights := hugepages.Make[float64](f.space.Len)
	for _, row := range rows {
		weights[row] = f.weights[row] * max(1, threshold/mass(row))
	}
	return sample{rows, weights}
}

// users samples the rows for a round, sorted by cell. Half the chance goes to each cell
// alike, so that no pick loses its rows, and half to the rows that are badly served.
func (s *Search) users(count int) sample {
	f, served := s.f, s.best
	cellWeights := make([]float64, len(served.picks)+1)
	for row, weight := range f.weights {
		cellWeights[served.cell(row)] += weight
	}
	perCost := float64(len(cellWeights)) / served.cost
	users := f.sample(s.rng, count, func(row int) float64 {
		if f.weights[row] == 0 {
			return 0
		}
		return f.weights[row] * (1/cellWeights[served.cell(row)] + float64(served.rows[row].cost[0])*perCost)
	})
	order, _ := served.byCell(users.rows)
	users.rows = vectors.Gather(users.rows, order)
	return users
}

// Sample returns the problem on about count of the rows and as many of the candidates, and which
// row each of its own is. They start with the forced items, and then the given free ones.
func (s *Search) Sample(count int, given []int) (*Function, *limits.Limits, []int) {
	f, l := s.f, s.limits
	users := f.sample(s.rng, count, func(row int) float64 { return f.weights[row] })
	weights, rows := hugepages.Make[float64](f.space.Len), slices.Concat(l.Forced, given)
	for _, row := range users.rows {
		if weights[row] = users.weights[row]; l.Free[row] {
			count--
		}
	}
	more, _, _ := lottery(s.rng, f.space.Len, max(0, count), func(row int) float64 { return indicator(l.Free[row] && weights[row] == 0) })
	rows = append(rows, without(slices.Concat(users.rows, more), rows)...)
	return f.subset(rows, vectors.Gather(weights, rows)), among(l, rows), rows
}

func indicator(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
