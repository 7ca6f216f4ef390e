package polytope

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Tolerances are relative to the sizes of the terms of a sum, so that the
// units of a variable or a row do not matter.
const (
	epsilon        = 0x1p-52
	rounding       = 1e-13 // a smaller sum counts as 0
	feasibleWithin = 1e-11
	smallestPivot  = 1e-9
)

var (
	// ErrInfeasible says that no point meets the constraints, and ErrUnbounded that they leave a way out.
	ErrInfeasible = interior.ErrInfeasible
	ErrUnbounded  = errors.New("the feasible set is unbounded")
	errUnstable   = interior.ErrUnstable
)

// program maximises linear functions over a system by the dual simplex method
// with long steps. Every variable is bounded, so moving each to the bound that
// its reduced cost favours makes any basis dual feasible. So there is no first
// phase, and each solve starts from the last, whether costs or bounds changed.
type program struct {
	*basis
	z       []float64 // the vertex
	atUpper []bool
	prices  []float64 // the dual solution

	cost, reduced, sum, size []float64
	candidates               breakpoints
}

func newProgram(s *system) *program {
	n, m := len(s.columns), s.rows
	return &program{
		basis: newBasis(s), z: make([]float64, n), atUpper: make([]bool, n), prices: make([]float64, m),
		cost: make([]float64, n), reduced: make([]float64, n), sum: make([]float64, m), size: make([]float64, m),
	}
}

// maximize leaves a best vertex in p.z. Costs that are left out are 0.
func (p *program) maximize(ctx context.Context, cost []float64) error {
	clear(p.cost[copy(p.cost, cost):])
	patience := 20 + p.rows/4
	stalled, nudge := 0, 1e-11
	mostPivots := 1000 + 200*p.rows // a few for each row are usual, so this many are a cycle
	for pivots, first := 0, p.spent; pivots < mostPivots && p.spent-first < mostCallWork; pivots++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		p.spent += p.pass
		p.price()
		accurate := p.place()
		leaving, excess, slack := p.mostViolated()
		entering := breakpoint{column: -1}
		if leaving >= 0 {
			entering = p.ratioTest(leaving, excess, slack)
		}
		switch {
		case p.updates > 100+p.rows, p.updates > 0 && (!accurate || leaving >= 0 && entering.column < 0):
			if err := p.refresh(ctx); err != nil {
				return err
			}
			continue
		case !accurate:
			return errUnstable
		case leaving < 0:
			for _, j := range p.basic {
				p.z[j] = clamp(p.z[j], p.lower[j], p.upper[j])
			}
			return nil
		case entering.column < 0:
			return ErrInfeasible
		}
		p.atUpper[p.basic[leaving]] = excess > 0
		p.express(entering.column)
		p.replace(leaving, entering.column)
		if entering.at == 0 || pivots > 100+20*p.rows {
			stalled++
		}
		if stalled > patience {
			p.perturb(nudge, uint64(pivots))
			stalled, nudge = 0, min(1e-6, 4*nudge)
		}
	}
	return errUnstable
}

// price finds the reduced costs, and the bound that each favours.
func (p *program) price() {
	clear(p.prices)
	for i, j := range p.basic {
		if p.cost[j] != 0 {
			kernel.AddScaled(p.prices, p.cost[j], p.inverse[i])
		}
	}
	for j, column := range p.columns {
		charge, size := dot(column, p.prices)
		if p.reduced[j] = p.cost[j] - charge; math.Abs(p.reduced[j]) > rounding*size {
			p.atUpper[j] = p.reduced[j] > 0
		} else {
			p.reduced[j] = 0
		}
	}
}

// place puts the other variables at their bounds and solves for the basic
// ones, refining the answer. It reports whether the rows then hold.
func (p *program) place() (accurate bool) {
	for j := range p.z {
		switch {
		case p.isBasic[j]:
			p.z[j] = 0
		case p.atUpper[j]:
			p.z[j] = p.upper[j]
		default:
			p.z[j] = p.lower[j]
		}
	}
	for pass := 0; pass < 4 && !accurate; pass++ {
		p.residual(p.sum, p.size, p.z)
		accurate = true
		for i, j := range p.basic {
			correction := floats.Dot(p.inverse[i], p.sum)
			p.z[j] -= correction
			accurate = accurate && (correction == 0 || pass > 0 && math.Abs(correction) <= p.tolerance(i))
		}
	}
	return accurate
}

// tolerance is how far rounding may have moved the basic variable in a place.
func (p *program) tolerance(place int) float64 {
	size, largest, all := 0.0, 0.0, 0.0
	for k, value := range p.inverse[place] {
		value = math.Abs(value)
		size, all = size+value*p.size[k], all+p.size[k]
		if value > largest {
			largest = value
		}
	}
	return feasibleWithin * (size + 1e-9*largest*all)
}

// mostViolated picks by steepest edge the place of a basic variable that is
// out of bounds, or -1. excess is negative below the lower bound.
func (p *program) mostViolated() (place int, excess, tolerance float64) {
	place, best := -1, 0.0
	for i, j := range p.basic {
		over := p.z[j] - clamp(p.z[j], p.lower[j], p.upper[j])
		if over == 0 {
			continue
		}
		if score := math.Abs(over) / math.Sqrt(floats.Dot(p.inverse[i], p.inverse[i])); score > best {
			if allowed := p.tolerance(i); math.Abs(over) > allowed {
				place, best, excess, tolerance = i, score, over, allowed
			}
		}
	}
	return place, excess, tolerance
}

// ratioTest moves variables to their other bound, cheapest first, until one
// can take up the rest of the excess, and returns it. Its column is -1 if none
// can, which proves the system infeasible.
func (p *program) ratioTest(leaving int, excess, tolerance float64) breakpoint {
	inverse := p.inverse[leaving]
	noise := 8 * epsilon * floats.Norm(inverse, infinity)
	candidates := p.candidates[:0]
	for j, column := range p.columns {
		if p.isBasic[j] || p.lower[j] == p.upper[j] {
			continue
		}
		pivot, size := dot(column, inverse)
		if (pivot*excess > 0) != p.atUpper[j] && math.Abs(pivot) > smallestPivot*size+noise {
			candidates = append(candidates, breakpoint{math.Abs(p.reduced[j] / pivot), math.Abs(pivot), j})
		}
	}
	p.candidates = candidates
	candidates.order()
	for left := math.Abs(excess); len(candidates) > 0; {
		next := candidates.pop()
		j := next.column
		if left -= next.change * (p.upper[j] - p.lower[j]); left <= tolerance+feasibleWithin*math.Abs(excess) {
			return next
		}
		p.atUpper[j] = !p.atUpper[j]
	}
	return breakpoint{column: -1}
}

// perturb breaks the ties that could make the method cycle.
func (p *program) perturb(amount float64, seed uint64) {
	rng := rand.New(rand.NewPCG(seed, 0))
	typical := floats.Norm(p.cost, 1) / float64(len(p.cost))
	if typical == 0 {
		typical = 1
	}
	for j := range p.cost {
		switch shift := amount * (math.Abs(p.cost[j]) + typical) * (1 + rng.Float64()); {
		case p.isBasic[j]:
		case p.atUpper[j]:
			p.cost[j] += shift
		default:
			p.cost[j] -= shift
		}
	}
}

// bound is at least ⟨cost, z⟩ for every z of the system. By weak duality that
// holds for any prices, so it does not rest on the solve having been exact.
func (p *program) bound(cost []float64) float64 {
	total, sizes := 0.0, 0.0
	for j, column := range p.columns {
		charge, size := dot(column, p.prices)
		reduced := -charge
		if j < len(cost) {
			reduced += cost[j]
		}
		doubt := 2 * epsilon * size
		_, low := span(reduced-doubt, p.lower[j], p.upper[j])
		_, high := span(reduced+doubt, p.lower[j], p.upper[j])
		total, sizes = total+max(low, high), sizes+math.Abs(max(low, high))
	}
	return total + 4*epsilon*sizes
}
