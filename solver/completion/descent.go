package completion

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/lbfgs"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/lowrank"
)

// factored is the loss as a function of the factors W, for L-BFGS. With a bound
// on the trace it lives on a sphere: a last coordinate takes up the trace that
// W leaves unused, and price is the bound's multiplier. Without a bound, price is
// fixed and price·trace/2 is added to the loss.
type factored struct {
	*loss
	bound, price float64
	rank         int
	observe      func(objective float64)

	gradient  []float64 // at the cells
	rowLosses []float64
	inverse   []float64 // of the Hessian's diagonal
	point     []float64
	optimiser lbfgs.Optimiser
	floor     float64 // added to that diagonal
}

func (f *factored) factors(z []float64) lowrank.Factors {
	return lowrank.Factors{N: f.N, Rank: f.rank, Values: z[:len(z)-1]}
}

// descend improves w, which should be balanced, by at most the given number of steps.
func (f *factored) descend(ctx context.Context, w lowrank.Factors, steps int) error {
	f.rank, f.point = w.Rank, append(append(f.point[:0], w.Values...), 0)
	if f.bound > 0 {
		f.point[len(w.Values)] = math.Sqrt(max(0, f.bound-w.Trace()))
	}
	if err := f.estimateCurvature(ctx, w); err != nil {
		return err
	}
	err := f.optimiser.Minimize(ctx, f, f.point, steps, f.observe)
	if copy(w.Values, f.point); err == nil {
		f.prune(w)
	}
	return err
}

// prune clears each column whose best weight, by a Newton step, is 0. Descent
// alone would shrink it for ever.
func (f *factored) prune(w lowrank.Factors) {
	slopes, curvatures := w.ColumnDots(f.factors(f.optimiser.Gradient())), make([]float64, w.Rank)
	for i := range w.N {
		for k, inverse := range f.factors(f.inverse).Row(i)[:w.Rank] {
			curvatures[k] += w.Row(i)[k] * w.Row(i)[k] * (1/inverse - f.floor)
		}
	}
	for k, slope := range slopes {
		if slope > curvatures[k] {
			w.SetColumn(k, 0, f.point[:w.N])
		}
	}
}

// Evaluate moves z onto the sphere, if there is one, and returns the value and gradient there.
func (f *factored) Evaluate(ctx context.Context, z, gradient []float64) (float64, error) {
	squares := floats.Dot(z, z)
	if f.bound > 0 {
		kernel.Scale(z, math.Sqrt(f.bound/squares))
	}
	w, out := f.factors(z), f.factors(gradient)
	err := f.EachRow(ctx, w.Width(), func(i int) {
		from, to, columns := f.Row(i)
		slopes, sum := f.gradient[from:to], 0.0
		kernel.PickedDots(slopes, w.Row(i), w.Values, columns)
		for k, x := range slopes {
			off := x - f.target[from+k]
			slopes[k] = f.weight[from+k] * off
			sum += slopes[k] * off
		}
		f.rowLosses[i] = sum / 2
		clear(out.Row(i))
		kernel.AddPicked(out.Row(i), slopes, w.Values, columns)
	})
	if err == nil {
		err = f.EachRow(ctx, w.Width(), func(i int) { f.AddMirrored(out.Row(i), i, f.gradient, w.Values) })
	}
	value := f.spread + floats.Sum(f.rowLosses)
	if gradient[len(z)-1] = 0; f.bound > 0 {
		f.price = -floats.Dot(gradient, z) / f.bound
	} else {
		value += f.price * squares / 2
	}
	kernel.AddScaled(gradient, f.price, z)
	return value, err
}

// Precondition divides d by the Hessian's diagonal, and keeps it tangent to the sphere at z.
func (f *factored) Precondition(d, z []float64) {
	inverse, along, length := f.inverse[:len(d)], 0.0, 0.0
	for i, value := range z[:len(d)] {
		d[i] *= inverse[i]
		along += d[i] * value
		length += inverse[i] * value * value
	}
	if f.bound > 0 {
		along /= length
		for i, value := range z[:len(d)] {
			d[i] -= along * inverse[i] * value
		}
	}
}

func (f *factored) estimateCurvature(ctx context.Context, w lowrank.Factors) error {
	f.inverse = slices.Grow(f.inverse[:0], len(f.point))[:len(f.point)]
	clear(f.inverse)
	squares, out := floats.MulTo(make([]float64, len(w.Values)), w.Values, w.Values), f.factors(f.inverse)
	err := f.EachRow(ctx, w.Width(), func(i int) {
		from, to, columns := f.Row(i)
		kernel.AddPicked(out.Row(i), f.weight[from:to], squares, columns)
		f.AddMirrored(out.Row(i), i, f.weight, squares)
	})
	f.floor = max(f.price, flattest*floats.Sum(f.inverse)/float64(f.N))
	for i, curvature := range f.inverse {
		f.inverse[i] = 1 / (curvature + f.floor)
	}
	return err
}

// flattest is the least curvature assumed, as a share of a mean row's.
const flattest = 1e-5
