package polytope

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The l2 ball is no polytope. It enters as a penalty ‖x‖²/2t on the polytope
// that the constraints cut from the cube around it, with t chosen so that the
// penalised optimum lies on the sphere.

// excludes reports whether the domain is a ball that leaves out a point of its cube.
func (d Domain) excludes(x []float64) bool {
	return d.shape == l2Ball && floats.Norm(x, 2) > d.radius*(1+8*epsilon)
}

// followPath writes to x the point where a path leaves the ball, or its point
// at last × guess if it has not left by then, and returns its t. The path starts
// at start for t = 0, and solve moves x to its point for t.
func followPath(x, start []float64, radius, guess, last float64, solve func(t float64) error) (float64, error) {
	inner, outer := slices.Clone(start), make([]float64, len(x))
	low, high, t := 0.0, infinity, guess
	below, above := floats.Norm(inner, 2)-radius, 0.0
	side := 0
	for range 100 {
		if err := solve(t); err != nil {
			return 0, err
		}
		// False position, halving the value at an end that does not move.
		miss := floats.Norm(x, 2) - radius
		if miss <= 0 {
			if low, below = t, miss; side < 0 {
				above /= 2
			}
			side = -1
			copy(inner, x)
		} else {
			if high, above = t, miss; side > 0 {
				below /= 2
			}
			side = 1
			copy(outer, x)
		}
		if math.Abs(miss) <= 1e-12*radius || low >= high*(1-rounding) || low > last*guess || high < 1e-12*guess {
			break
		}
		if t = low + (high-low)*below/(below-above); !finite(high) {
			t = 8 * low
		} else if !(t > low && t < high) {
			t = (low + high) / 2
		}
	}
	copy(x, inner)
	if finite(high) {
		moveToSphere(x, outer, radius)
	}
	return t, nil
}

// moveToSphere moves x, inside the ball, towards a point outside as far as it may.
func moveToSphere(x, outside []float64, radius float64) {
	floats.Sub(outside, x)
	a, b, c := floats.Dot(outside, outside), floats.Dot(x, outside), floats.Dot(x, x)-radius*radius
	if a > 0 && c < 0 {
		floats.AddScaled(x, clamp((math.Sqrt(b*b-a*c)-b)/a, 0, 1), outside)
	}
}

// maximizeInBall writes the best point to v, and returns the t for which it is
// the projection of t·d onto the polytope.
func (s *Set) maximizeInBall(v, d []float64) (float64, error) {
	length := floats.Norm(d, 2)
	if length == 0 {
		copy(v, s.start)
		return infinity, nil
	}
	return followPath(v, s.start, s.domain.radius, s.domain.radius/length, 1e9, func(t float64) error {
		floats.ScaleTo(v, t, d)
		return s.Project(v)
	})
}

// boundInBall splits d in two: the ball bounds ⟨w, x⟩ by radius·‖w‖ and the
// polytope bounds the rest. Any w is sound, and the penalty's gradient is tight.
func (s *Set) boundInBall(d []float64) (float64, error) {
	w := make([]float64, len(d))
	t, err := s.maximizeInBall(w, d)
	if err != nil {
		return 0, err
	}
	floats.Scale(1/t, w)
	ball := s.domain.radius * floats.Norm(w, 2) * (1 + 8*epsilon)
	rest, err := s.solve(make([]float64, len(d)), floats.SubTo(w, d, w), true)
	return ball + rest, err
}
