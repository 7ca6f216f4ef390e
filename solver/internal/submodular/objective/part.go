package objective

import (
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
)

// Part is a function on the sets that a node of a tree search has left: some
// items are in, some are out, and the open ones are numbered afresh from 0.
// It has a family of linear upper bounds, of which its prices choose one.
type Part interface {
	// Narrow decides more items: place has each one's new number, limits.In or limits.Out. It leaves
	// this part as it is, and may take the memory of reuse, an earlier result or nil. The prices
	// are those from Kept, or nil for the bound by gains, which is exact for one more pick.
	Narrow(place []int32, open int, prices []float64, reuse Part) Part
	// Linear fills slopes and returns c such that f ≤ c + Σ slopes[j] over the open items picked.
	Linear(slopes []float64) float64
	// Tighten lowers the last Linear at the point x, aiming to lower it by drop. It reports false if it cannot move.
	Tighten(x []float64, drop float64) bool
	// Keep remembers the prices. Kept lists them for narrowing this part or, with outer, the one that it came from.
	Keep()
	Kept(outer bool) []float64
	// Ceiling is a value that no set of the part exceeds.
	Ceiling() float64
	// Work is the work done since it was last asked.
	Work() int
}

// Divisible is a Function with better bounds on its parts than its gains give.
type Divisible interface {
	// Whole is the part with every item open, and an amount for each item, which add up to f.
	// Its kept prices are those that are exact at the set, lowered by the share slack.
	Whole(ctx context.Context, set []int, slack float64) (part Part, linear []float64)
}

// Whole is Divisible's for any function.
func Whole(ctx context.Context, f Function, set []int, slack float64) (part Part, linear []float64) {
	if divisible, ok := f.(Divisible); ok {
		return divisible.Whole(ctx, set, slack)
	}
	whole := &gainsPart{ctx: ctx, f: f, open: make([]int, f.Traits().Items)}
	for item := range whole.open {
		whole.open[item] = item
	}
	return whole, make([]float64, len(whole.open))
}

// gainsPart uses only that a submodular function is at most its value plus its gains.
type gainsPart struct {
	ctx      context.Context
	f        Function
	in, open []int
	spent
}

func (p *gainsPart) Narrow(place []int32, open int, _ []float64, _ Part) Part {
	next := &gainsPart{ctx: p.ctx, f: p.f, in: slices.Clone(p.in), open: make([]int, 0, open)}
	for i, item := range p.open {
		if place[i] >= 0 {
			next.open = append(next.open, item)
		} else if place[i] == limits.In {
			next.in = append(next.in, item)
		}
	}
	return next
}

func (p *gainsPart) Linear(slopes []float64) float64 {
	set, traits := p.f.NewSet(p.ctx, false), p.f.Traits()
	value := traits.Base
	for _, item := range p.in {
		value += set.Add(item)
	}
	if batcher, ok := set.(Batcher); ok {
		copy(slopes, batcher.GainsOf(p.open))
	} else {
		for i, item := range p.open {
			slopes[i] = set.Gain(item)
		}
	}
	p.spent += spent(set.Work() + traits.Items + traits.Terms)
	return value + limits.Roundoff*math.Abs(traits.Base)
}

func (p *gainsPart) Tighten([]float64, float64) bool { return false }
func (p *gainsPart) Keep()                           {}
func (p *gainsPart) Kept(bool) []float64             { return nil }
func (p *gainsPart) Ceiling() float64                { return p.f.Traits().Ceiling }

// spent counts work until it is asked for.
type spent int

func (s *spent) Work() (work int) {
	work, *s = int(*s), 0
	return work
}
