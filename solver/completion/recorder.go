package completion

import "github.com/duckwolfe/duckwolfe/solver"

// recorder keeps the trace, in few enough points to draw on a logarithmic axis.
type recorder struct {
	*cells
	solver.Recorder[Point]
}

// advance counts an iteration and reports whether it is due for a point. They
// are due at the numbers with at most two significant digits.
func (r *recorder) advance(samples int) bool {
	r.Count(1, samples)
	every := 1
	for 100*every <= r.Iterations {
		every *= 10
	}
	return r.Iterations%every == 0
}

// record notes the objective after the current iteration.
func (r *recorder) record(objective float64) {
	point := Point{r.Iterations, int64(r.Samples), objective * r.unit * r.unit, 0, r.Elapsed().Seconds()}
	if r.squares > 0 {
		point.Error = 2 * objective / r.squares
	}
	r.Record(point)
}
