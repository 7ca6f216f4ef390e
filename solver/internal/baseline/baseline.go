// Package baseline holds the methods that the paper compares its own with.
package baseline

import (
	"cmp"
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
)

// Rho is the schedule of averaging for a method: the Frank-Wolfe baselines are the paper's loop with ρ = 1.
func Rho(method solver.Method, given solver.Schedule) solver.Schedule {
	if method == solver.MethodFW || method == solver.MethodMinibatchFW || method == solver.MethodGrowingFW {
		return solver.Schedule{Scale: 1}
	}
	return given
}

// Batch is how many of all the samples a minimising method reads at step t, and
// whether it reads each of them once, for the exact gradient.
func Batch(method solver.Method, t, batch, all int) (size int, exact bool) {
	grown := float64(batch) * float64(t) * float64(t)
	switch {
	case method == solver.MethodFW, method == solver.MethodGrowingFW && grown >= float64(all):
		return all, true
	case method == solver.MethodGrowingFW:
		return int(grown), false
	}
	return batch, false
}

// SGA is the stochastic gradient ascent of Hassani, Soltanolkotabi and Karbasi:
// x ← project(x + step·gradient).
type SGA struct {
	// Step is the c/√t of step t. The constant depends on the set and on the unit of the values.
	Step func(t int, gradient []float64) (float64, error)
	// Project writes to x the feasible point nearest to y.
	Project func(x, y []float64) error
	Observe func(t int, x []float64) error
}

// Run moves x.
func (s SGA) Run(ctx context.Context, f solver.Objective, x []float64, iterations int, rng *rand.Rand) error {
	y := make([]float64, len(x))
	for t := 1; t <= iterations; t++ {
		clear(y)
		if err := cmp.Or(ctx.Err(), f.AddGradient(y, 1, x, rng)); err != nil {
			return err
		}
		step, err := s.Step(t, y)
		if err = cmp.Or(err, s.Project(x, floats.AddScaledTo(y, x, step, y)), s.Observe(t, x)); err != nil {
			return err
		}
	}
	return nil
}
