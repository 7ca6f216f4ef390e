// Package lbfgs is limited-memory BFGS with what gonum's lacks: a
// preconditioner, a context, and points that the function may move onto a manifold.
package lbfgs

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Function is a smooth function to minimise.
type Function interface {
	// Evaluate returns the value at x and writes the gradient. It may first move x.
	Evaluate(ctx context.Context, x, gradient []float64) (float64, error)
	// Precondition multiplies d by a guess at the inverse Hessian at x.
	Precondition(d, x []float64)
}

// Optimiser keeps its memory between runs. The zero value is ready.
type Optimiser struct {
	history             []pair // oldest first
	gradient, direction []float64
	spare               [][]float64
	scale               float64 // of the preconditioner
}

// pair is a step and the change that it made to the gradient.
type pair struct {
	step, change []float64
	curvature    float64
}

const (
	// A long history costs little while the vectors are small enough for the cache.
	shortMemory, longMemory = 3, 12
	smallVector             = 1 << 13
	sufficientFall          = 1e-4
	mostHalvings            = 20
)

// Minimize moves x by at most the given number of steps, and fewer if it can
// find no lower point. observe sees the value after each.
func (o *Optimiser) Minimize(ctx context.Context, f Function, x []float64, steps int, observe func(float64)) error {
	o.gradient, o.direction = resize(o.gradient, len(x)), resize(o.direction, len(x))
	o.scale = 0.5
	defer func() { o.forget(len(o.history)) }()
	value, err := f.Evaluate(ctx, x, o.gradient)
	for step := 0; step < steps && err == nil; step++ {
		o.aim(f, x)
		before := value
		if value, err = o.move(ctx, f, x, value); !(value < before) {
			break
		}
		observe(value)
	}
	return err
}

// Gradient is the gradient where the last run ended.
func (o *Optimiser) Gradient() []float64 { return o.gradient }

// aim sets direction to the estimated inverse Hessian times the gradient.
func (o *Optimiser) aim(f Function, x []float64) {
	var shares [longMemory]float64
	d := o.direction
	copy(d, o.gradient)
	for k, p := range slices.Backward(o.history) {
		shares[k] = floats.Dot(p.step, d) / p.curvature
		kernel.AddScaled(d, -shares[k], p.change)
	}
	f.Precondition(d, x)
	kernel.Scale(d, o.scale)
	for k, p := range o.history {
		kernel.AddScaled(d, shares[k]-floats.Dot(p.change, d)/p.curvature, p.step)
	}
}

// move steps against direction, by halves until the value falls enough, and
// returns the new value. If no step will do, x stays.
func (o *Optimiser) move(ctx context.Context, f Function, x []float64, value float64) (float64, error) {
	memory := shortMemory
	if len(x) <= smallVector {
		memory = longMemory
	}
	o.forget(len(o.history) - memory + 1)
	next, gradient := o.take(len(x)), o.take(len(x))
	slope := floats.Dot(o.gradient, o.direction)
	for length, tries := 1.0, 0; slope > 0 && tries < mostHalvings; length, tries = length/2, tries+1 {
		floats.AddScaledTo(next, x, -length, o.direction)
		reached, err := f.Evaluate(ctx, next, gradient)
		if err != nil {
			return value, err
		}
		if reached <= value-sufficientFall*length*slope {
			o.accept(f, x, next, gradient)
			return reached, nil
		}
	}
	o.spare = append(o.spare, next, gradient)
	return value, nil
}

// accept moves to next, and turns the two buffers into the newest pair.
func (o *Optimiser) accept(f Function, x, next, gradient []float64) {
	p, current := pair{step: next, change: gradient}, o.gradient[:len(next)]
	for i, value := range next {
		next[i], x[i] = value-x[i], value
		gradient[i], current[i] = gradient[i]-current[i], gradient[i]
		p.curvature += next[i] * gradient[i]
	}
	o.history = append(o.history, p)
	if !(p.curvature > 0) {
		o.forget(len(o.history))
		return
	}
	copy(o.direction, p.change)
	f.Precondition(o.direction, x)
	o.scale = p.curvature / floats.Dot(o.direction, p.change)
}

// forget drops the oldest pairs.
func (o *Optimiser) forget(pairs int) {
	pairs = max(0, pairs)
	for _, p := range o.history[:pairs] {
		o.spare = append(o.spare, p.step, p.change)
	}
	o.history = slices.Delete(o.history, 0, pairs)
}

func (o *Optimiser) take(n int) (buffer []float64) {
	if last := len(o.spare) - 1; last >= 0 {
		buffer, o.spare = o.spare[last], o.spare[:last]
	}
	return resize(buffer, n)
}

func resize(buffer []float64, n int) []float64 { return slices.Grow(buffer[:0], n)[:n] }
