package interior

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// run keeps the best point and the best bound that any attempt has shown.
type run struct {
	ctx context.Context
	Goal
	problem *Problem
	spent   float64

	best         *point
	shown        proof // of best
	landed       bool  // best is exactly on its bounds
	prover       *point
	slopes       []float64 // of prover
	bound, ideal float64
	// usual has the units that were first chosen, against which a point that has drifted far off is measured.
	usual *standard
	// doubted says that the rows seem to conflict, though that could not be proved.
	doubted bool
}

func newRun(ctx context.Context, p *Problem, goal Goal, spent float64) *run {
	return &run{ctx: ctx, Goal: goal, problem: p, spent: spent, bound: -infinity, ideal: -infinity}
}

// holds is stricter than [Broken] with a remote point, whose large terms could hide a plain conflict.
func (r *run) holds(x []float64) bool {
	s := r.usual
	for i, row := range s.rows {
		stated := &r.problem.Rows[row]
		sum, size := stated.Sum(x)
		off, noise := math.Abs(sum-clamp(sum, stated.Lower, stated.Upper)), 100*epsilon*size
		if r.doubted {
			noise = -epsilon * size
		}
		if off > 100*holdsWithin*s.unit[s.n+i]+noise {
			return false
		}
	}
	return Broken(r.problem.Rows, x) < 0
}

func (r *run) converged() bool {
	allowed := r.Tolerance * math.Abs(r.shown.value)
	return r.landed && r.shown.rounding <= max(allowed, 1e-8*r.usual.valueUnit) && r.worth(r.shown)-r.ideal <= allowed
}

// worth is a point's value, and what it gained by missing the rows. Only so can it lie below the bound.
func (r *run) worth(shown proof) float64 {
	return shown.value + max(shown.unpaid, 2*(r.bound-shown.value-shown.rounding))
}

// judge keeps what a point adds to the run's knowledge.
func (r *run) judge(at *point, landed bool) proof {
	p := r.problem
	shown := p.prove(at)
	used := floats.Count(func(x float64) bool { return x != 0 }, at.x)
	r.spent += float64(8*len(p.H.Value)*used/max(1, len(at.x)) + 200*len(at.x))
	if shown.bound > r.bound || r.prover == nil {
		r.prover, r.slopes = at, shown.slope
	}
	if !finite(shown.value) || math.IsNaN(shown.bound+shown.ideal) {
		return shown
	}
	r.bound, r.ideal = max(r.bound, shown.bound), max(r.ideal, shown.ideal)
	// A point on its bounds is worth a little of the tolerance.
	cost := func(shown proof, landed bool) float64 {
		if landed {
			return r.worth(shown) + shown.rounding - r.Tolerance*math.Abs(shown.value)/2
		}
		return r.worth(shown) + shown.rounding
	}
	if (r.best == nil || cost(shown, landed) <= cost(r.shown, r.landed)) && r.holds(at.x) {
		r.best, r.shown, r.landed = at, shown, landed
	}
	return shown
}
