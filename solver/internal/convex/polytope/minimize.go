package polytope

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Smooth is a function with two derivatives, such as a quadratic or a mean loss.
type Smooth interface {
	// Evaluate returns the value at x and writes the gradient there.
	Evaluate(gradient, x []float64) float64
	// Diagonal writes the Hessian's diagonal at x, and makes x the point of Curve.
	Diagonal(out, x []float64)
	// Curve writes the Hessian times v.
	Curve(out, v []float64)
}

// Goal says when Minimize may stop.
type Goal struct {
	// Tolerance is the gap to reach, as a share of the value's size.
	Tolerance float64
	// Calls limits, roughly, the calls of the function's methods.
	Calls int
	// Work limits the multiplications that are made beside those calls. Zero means about ten seconds of them.
	Work int
	// Quadratic says that the Hessian is constant.
	Quadratic bool
	// Observe, if set, hears of each round.
	Observe func(Outcome)
}

// Outcome describes a point that Minimize has reached.
type Outcome struct {
	// Value − Gap is at most the optimum, if the function is convex.
	Value, Gap float64
	// Calls counts the calls of the function's methods.
	Calls int
	size  float64 // of the terms of the gap
}

// Meets reports whether the gap is within a share of the value, or is only rounding.
func (o Outcome) Meets(tolerance float64) bool {
	return o.Gap <= tolerance*math.Abs(o.Value)+1e-12*o.size
}

func termSize(gradient, x []float64) (size float64) {
	for j, amount := range x {
		size += math.Abs(gradient[j] * amount)
	}
	return size
}

// Minimize moves x, which must be in the set, downhill until its Frank-Wolfe
// gap meets the goal, rounding leaves nothing to gain, or the calls run out.
// If f is not convex it ends at a local minimum.
func (s *Set) Minimize(f Smooth, x []float64, goal Goal) (Outcome, error) {
	const usualWork = 1e10
	s.allow(cmp.Or(goal.Work, usualWork))
	out, err := s.descend(f, x, goal, s.domain.excludes)
	if err != nil || !s.domain.excludes(x) {
		return out, err
	}
	gradient := make([]float64, s.n)
	copy(x, s.start)
	f.Evaluate(gradient, s.start)
	guess := s.domain.radius / max(floats.Norm(gradient, 2), 1e-300)
	_, err = followPath(x, s.start, s.domain.radius, guess, 1e17, func(t float64) error {
		part := Goal{Tolerance: min(goal.Tolerance/100, 1e-12), Calls: goal.Calls - out.Calls}
		inner, err := s.descend(penalised{f, 1 / t}, x, part, func([]float64) bool { return false })
		out.Calls += inner.Calls
		return err
	})
	if err != nil {
		return out, err
	}
	out.Value = f.Evaluate(gradient, x)
	if out.Gap, err = s.Gap(x, gradient); err == nil && goal.Observe != nil {
		goal.Observe(out)
	}
	return out, err
}

// descend is Minimize over the polytope. Each round takes a projected gradient
// step, which frees variables, and then Newton steps on the face that it found.
// It gives up at a point that has strayed.
func (s *Set) descend(f Smooth, x []float64, goal Goal, strayed func([]float64) bool) (out Outcome, err error) {
	d := newDescent(s, f, x)
	best, idle := Outcome{Value: infinity, Gap: infinity}, 0
	negated, vertex := make([]float64, s.n), make([]float64, s.n)
	for round := 0; ; round++ {
		s.collapse(x, d.at.z)
		bound, err := s.solve(vertex, floats.ScaleTo(negated, -1, d.at.gradient[:s.n]), true)
		out = Outcome{d.at.value, max(0, bound-floats.Dot(negated, x)), d.calls, termSize(negated, x)}
		if err != nil || strayed(x) {
			return out, err
		}
		if !finite(out.Value) {
			return out, errNotFinite
		}
		if round > 0 && goal.Observe != nil {
			goal.Observe(out)
		}
		if idle++; out.Gap < best.Gap/2 || out.Value < best.Value-rounding*math.Abs(out.Value) {
			best.Value, best.Gap, idle = min(best.Value, out.Value), min(best.Gap, out.Gap), 0
		}
		// One round is always taken, since it puts variables exactly on their bounds.
		met := out.Gap <= goal.Tolerance*math.Abs(out.Value) && round > 0
		if met || out.Gap == 0 || idle > 3 || d.calls >= goal.Calls || s.spent > s.limit {
			return out, nil
		}
		if err := d.round(math.Pow(0.1, float64(min(1+round, 8))), goal.Calls); err != nil {
			return out, err
		}
	}
}

// penalised is f + weight·‖x‖²/2.
type penalised struct {
	f      Smooth
	weight float64
}

func (p penalised) Evaluate(gradient, x []float64) float64 {
	value := p.f.Evaluate(gradient, x)
	floats.AddScaled(gradient, p.weight, x)
	return value + p.weight*floats.Dot(x, x)/2
}

func (p penalised) Diagonal(out, x []float64) {
	p.f.Diagonal(out, x)
	floats.AddConst(p.weight, out)
}

func (p penalised) Curve(out, v []float64) {
	p.f.Curve(out, v)
	floats.AddScaled(out, p.weight, v)
}
