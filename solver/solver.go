// Package solver holds the three algorithms of Mokhtari, Hassani and Karbasi,
// "Stochastic Conditional Gradient Methods: From Convex Minimization to
// Submodular Maximization": [SFW], [SCG] and [NMSCG]. They run on any
// [Objective] and [Set]. The sub-packages build whole problems on them.
package solver

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
)

// Objective is a function F known through noisy gradients.
type Objective interface {
	// AddGradient adds weight × g to d, where g is an unbiased estimate of
	// ∇F(x). It draws all its randomness from rng and leaves x unchanged.
	AddGradient(d []float64, weight float64, x []float64, rng *rand.Rand) error
}

// Set is a compact convex set, known through its linear oracle.
type Set interface {
	// Maximize writes into v a point of the set that maximises ⟨d, v⟩. On
	// entry v holds the previous answer, or zeros on the first call.
	Maximize(v, d []float64) error
}

// DownClosedSet is a compact convex set that holds every point between 0 and
// any of its points.
type DownClosedSet interface {
	// MaximizeBelow is [Set.Maximize] over the points v ≤ limit of the set.
	MaximizeBelow(v, d, limit []float64) error
}

// Schedule is the sequence Scale/(t+Offset)^Power for t = 1, 2, ..., capped at 1.
type Schedule struct {
	Scale, Offset, Power float64
}

// At returns the t-th term.
func (s Schedule) At(t int) float64 {
	return min(1, s.Scale/math.Pow(float64(t)+s.Offset, s.Power))
}

// Validate reports whether every term is a positive number and none is above
// the one before.
func (s Schedule) Validate() error {
	if !(s.Scale > 0 && s.Offset > -1 && s.Power >= 0) || math.IsInf(s.Scale+s.Offset+s.Power, 0) {
		return fmt.Errorf("c/(t+offset)^power needs finite c > 0, offset > -1 and power >= 0, got [%v, %v, %v]",
			s.Scale, s.Offset, s.Power)
	}
	return nil
}

// Settings control one run of [SFW], [SCG] or [NMSCG].
type Settings struct {
	// Iterations is the paper's T.
	Iterations int
	// Rho is the weight of the newest gradient in the average. Zero means the
	// paper's 4/(t+8)^(2/3); Schedule{Scale: 1} turns averaging off.
	Rho Schedule
	// Step is the step size of SFW. Zero means the paper's 2/(t+8).
	Step Schedule
	// Seed fixes the random numbers given to the objective.
	Seed uint64
	// Observe, if set, sees the iterate after each step and must not change
	// it. An error ends the run; [ErrStop] ends it as a success.
	Observe func(t int, x []float64) error
}

// ErrStop, returned by an observer or an objective, ends a run early and
// without an error.
var ErrStop = errors.New("solver: stop")

func (s Settings) withDefaults() (Settings, error) {
	if s.Iterations < 1 {
		return s, fmt.Errorf("solver: Iterations must be at least 1, got %d", s.Iterations)
	}
	if s.Rho == (Schedule{}) {
		s.Rho = Schedule{Scale: 4, Offset: 8, Power: 2.0 / 3}
	}
	if s.Step == (Schedule{}) {
		s.Step = Schedule{Scale: 2, Offset: 8, Power: 1}
	}
	return s, errors.Join(s.Rho.Validate(), s.Step.Validate())
}
