package objective

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver"
)

// Scenario is one draw of a stochastic set function, known by its values alone.
type Scenario = func(set []int) float64

// blackBox is the mean of a stochastic set function. Gradients come from fresh
// draws; sets are valued on a fixed sample of them.
type blackBox struct {
	draw    func(*rand.Rand) Scenario
	sample  []Scenario
	singles []float64
	traits  Traits
}

// callWork is a guess at the work of one call of a scenario.
const callWork = 50

// BlackBox values sets on the given number of draws.
func BlackBox(ctx context.Context, items, scenarios int, monotone bool, seed uint64, draw func(*rand.Rand) Scenario) (Function, error) {
	f := &blackBox{draw: draw, singles: make([]float64, items), traits: Traits{
		Items: items, Terms: scenarios, PassWork: callWork * items * scenarios, Divisor: float64(scenarios),
		Ceiling: math.Inf(1), Monotone: monotone, Estimated: true,
	}}
	rng := rand.New(rand.NewPCG(seed, 0xb1ac))
	for range scenarios {
		f.sample = append(f.sample, draw(rng))
	}
	empty := f.NewSet(ctx, false)
	for item := 0; item < items && ctx.Err() == nil; item++ {
		f.singles[item] = empty.Gain(item)
	}
	return f, ctx.Err()
}

func (f *blackBox) Traits() Traits     { return f.traits }
func (f *blackBox) Singles() []float64 { return f.singles }

// NewGradient follows the paper's remark to the letter: one scenario, one set S
// drawn from x, and f(S + j) − f(S − j) for every j.
func (f *blackBox) NewGradient(ctx context.Context, batch int) solver.Objective {
	var set, other []int
	return sampledGradient{ctx, batch, f.traits.Divisor, func(d []float64, weight float64, x []float64, rng *rand.Rand) {
		scenario := f.draw(rng)
		set = set[:0]
		for item, chance := range x {
			if rng.Float64() < chance {
				set = append(set, item)
			}
		}
		value := scenario(set)
		for item := range x {
			other = append(other[:0], set...)
			if at, inside := slices.BinarySearch(set, item); inside {
				d[item] += weight * (value - scenario(slices.Delete(other, at, at+1)))
			} else {
				other = append(other, item)
				d[item] += weight * (scenario(other) - value)
			}
		}
	}}
}

type blackBoxSet struct {
	*blackBox
	work
	items []int
	value float64
}

func (f *blackBox) NewSet(context.Context, bool) Set {
	s := &blackBoxSet{blackBox: f}
	s.value = s.total(nil)
	return s
}

func (s *blackBoxSet) total(items []int) (total float64) {
	for _, scenario := range s.sample {
		total += scenario(items)
	}
	s.work += work(callWork * len(s.sample))
	return total
}

func (s *blackBoxSet) Gain(item int) float64 { return s.total(append(s.items, item)) - s.value }

func (s *blackBoxSet) Add(item int) float64 { return s.become(append(s.items, item)) }

func (s *blackBoxSet) Remove(item int) float64 {
	return s.become(without(s.items, item))
}

func (s *blackBoxSet) become(items []int) float64 {
	before := s.value
	s.items, s.value = items, s.total(items)
	return s.value - before
}

func without(items []int, item int) []int {
	return slices.DeleteFunc(items, func(other int) bool { return other == item })
}
