package solver

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/duckwolfe/duckwolfe/internal/base/ablation"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// SFW is Stochastic Frank-Wolfe, the paper's Algorithm 1. It minimises a convex
// f over set, moving x, which must start in the set.
func SFW(ctx context.Context, f Objective, set Set, x []float64, settings Settings) error {
	return new(State).SFW(ctx, f, set, x, settings)
}

// State is what the loop carries from one step to the next. The zero value is its start.
type State struct {
	steps    int
	averaged []float64
}

// SFW takes settings.Iterations more steps of [SFW], with the average and the
// schedules where the last call left them. x may have gained entries since.
func (s *State) SFW(ctx context.Context, f Objective, set Set, x []float64, settings Settings) error {
	v := make([]float64, len(x))
	return s.average(ctx, f, descend, x, &settings, func(t int, d []float64) error {
		if err := set.Maximize(v, d); err != nil {
			return err
		}
		step := settings.Step.At(t)
		kernel.Scale(x, 1-step)
		kernel.AddScaled(x, step, v)
		return nil
	})
}

// SCG is Stochastic Continuous Greedy, the paper's Algorithm 2. It maximises a
// monotone DR-submodular f over set, and overwrites x with the result.
func SCG(ctx context.Context, f Objective, set Set, x []float64, settings Settings) error {
	clear(x)
	v := make([]float64, len(x))
	return new(State).average(ctx, f, ascend, x, &settings, func(_ int, d []float64) error {
		if err := set.Maximize(v, d); err != nil {
			return err
		}
		kernel.AddScaled(x, 1/float64(settings.Iterations), v)
		return nil
	})
}

// NMSCG is Non-monotone Stochastic Continuous Greedy, the paper's Algorithm 3.
// It maximises a DR-submodular f over a set inside the box [0, upper], and
// overwrites x with the result.
func NMSCG(ctx context.Context, f Objective, set DownClosedSet, upper, x []float64, settings Settings) error {
	if len(upper) != len(x) {
		return errors.New("solver: upper and x differ in length")
	}
	clear(x)
	v, room := make([]float64, len(x)), make([]float64, len(x))
	return new(State).average(ctx, f, ascend, x, &settings, func(_ int, d []float64) error {
		for i := range room {
			room[i] = max(0, upper[i]-x[i])
		}
		if err := set.MaximizeBelow(v, d, room); err != nil {
			return err
		}
		kernel.AddScaled(x, 1/float64(settings.Iterations), v)
		return nil
	})
}

// The oracles maximise, so a minimiser averages the negated gradient.
const ascend, descend = 1.0, -1.0

// average is the loop that the three algorithms share:
// d ← (1 − ρ)·d + ρ·∇F(x, z), then the algorithm's own update of x.
func (s *State) average(ctx context.Context, f Objective, sign float64, x []float64, settings *Settings,
	update func(t int, d []float64) error) (err error) {
	if *settings, err = settings.withDefaults(); err != nil {
		return err
	}
	if ablation.SkipsStage(ctx) {
		return nil
	}
	settings.Rho.Offset += float64(s.steps)
	settings.Step.Offset += float64(s.steps)
	rng := rand.New(rand.NewPCG(settings.Seed, 0x5c6+uint64(s.steps)))
	s.averaged = append(s.averaged, make([]float64, max(0, len(x)-len(s.averaged)))...)
	d := s.averaged[:len(x)]
	for t := 1; t <= settings.Iterations && err == nil; t++ {
		if err = ctx.Err(); err != nil {
			break
		}
		rho := settings.Rho.At(t)
		kernel.Scale(d, 1-rho)
		if err = f.AddGradient(d, sign*rho, x, rng); err != nil {
			break
		}
		s.steps++
		if err = update(t, d); err == nil && settings.Observe != nil {
			err = settings.Observe(t, x)
		}
	}
	if errors.Is(err, ErrStop) {
		return nil
	}
	return err
}
