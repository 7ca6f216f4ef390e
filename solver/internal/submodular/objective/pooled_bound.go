package objective

import "github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"

// tangents bounds each user's φ(Σ r) by the line c + λ·Σ r that touches φ at
// some sum t. A rating above t counts φ(r) − c, which is less than λ·r and
// still valid, because the slope of φ is at most λ from t on.
type tangents[V sparse.Real] struct {
	*pooled[V]
	work
	touch, slope []float64
	sums         []float64
	steps        int
}

func (f *pooled[V]) Relax(set []int) Relaxation {
	n := f.traits.Terms
	r := &tangents[V]{pooled: f, touch: make([]float64, n), slope: make([]float64, n), sums: make([]float64, n)}
	for _, item := range set {
		r.addSums(item, 1)
	}
	for user, sum := range r.sums {
		if f.curve.shape != capped {
			r.touchAt(user, sum)
			continue
		}
		// All the lines touch at the corner, and the slope is what moves.
		if r.touch[user] = f.curve.parameter; sum < f.curve.parameter {
			r.slope[user] = 1
		}
	}
	return r
}

func (r *tangents[V]) touchAt(user int, sum float64) {
	if r.touch[user], r.slope[user] = sum, 0; sum > 0 {
		r.slope[user] = r.curve.slope(sum)
	}
}

func (r *tangents[V]) addSums(item int, amount float64) {
	raters, values := r.ByItem.Line(item)
	for i, user := range raters {
		r.sums[user] += amount * float64(values[i])
	}
	r.work += work(len(raters))
}

func (r *tangents[V]) Linear(slopes []float64) (constant float64) {
	clear(slopes)
	for user, weight := range r.weights {
		touch, slope := r.touch[user], weight*r.slope[user]
		intercept := weight*r.curve.at(touch) - slope*touch
		constant += intercept
		items, values := r.ByUser.Line(user)
		values, at := values[:len(items)], 0
		for ; at < len(items) && float64(values[at]) > touch; at++ {
			slopes[items[at]] += weight*r.curve.at(float64(values[at])) - intercept
		}
		for ; at < len(items); at++ {
			slopes[items[at]] += slope * float64(values[at])
		}
	}
	r.work += work(len(r.ByUser.Index) + r.curve.cost()*len(r.weights))
	return constant
}

func (r *tangents[V]) Tighten(items []int32, amounts []float64, drop float64) bool {
	clear(r.sums)
	for i, item := range items {
		r.addSums(int(item), amounts[i])
	}
	if r.curve.shape == capped {
		return r.tilt(drop)
	}
	// A Frank-Wolfe step on the concave relaxation, short because the start is good.
	r.steps++
	step := 2 / float64(r.steps+8)
	for user, sum := range r.sums {
		r.touchAt(user, (1-step)*r.touch[user]+step*sum)
	}
	return r.curve.shape != straight
}

// tilt takes a projected subgradient step on the slopes at the corner.
func (r *tangents[V]) tilt(drop float64) bool {
	length := 0.0
	for user, slope := range r.slope {
		short := r.curve.parameter - r.sums[user]
		if short > 0 && slope >= 1 || short < 0 && slope <= 0 {
			short = 0
		}
		r.sums[user] = short
		length += r.weights[user] * short * short
	}
	if !(length > 0 && drop/length < 1e300) {
		return false
	}
	for user, short := range r.sums {
		r.slope[user] = min(1, max(0, r.slope[user]+drop/length*short))
	}
	return true
}
