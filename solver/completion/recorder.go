package completion

import "time"

// recorder keeps the trace, in few enough points to draw on a logarithmic axis.
type recorder struct {
	*cells
	start  time.Time
	now    Point
	points []Point
}

// advance counts an iteration and reports whether it is due for a point. They
// are due at the numbers with at most two significant digits.
func (r *recorder) advance(samples int) bool {
	r.now.Iteration++
	r.now.Samples += int64(samples)
	every := 1
	for 100*every <= r.now.Iteration {
		every *= 10
	}
	return r.now.Iteration%every == 0
}

// record notes the objective after the current iteration.
func (r *recorder) record(objective float64) {
	r.now.Objective, r.now.Seconds = objective*r.unit*r.unit, time.Since(r.start).Seconds()
	if r.squares > 0 {
		r.now.Error = 2 * objective / r.squares
	}
	if last := len(r.points) - 1; last >= 0 && r.points[last].Iteration == r.now.Iteration {
		r.points = r.points[:last]
	}
	r.points = append(r.points, r.now)
}
