package solver

import "time"

// Recorder counts the work of a solve, and keeps its trace as points of the type P.
type Recorder[P any] struct {
	// Began is when the solve started, moved on by the time spent in [Recorder.Aside].
	Began               time.Time
	Iterations, Samples int
	Points              []P
	recorded            int // the iteration of the last point
}

// Count adds to the work done. A nil recorder counts nothing.
func (r *Recorder[P]) Count(iterations, samples int) {
	if r != nil {
		r.Iterations += iterations
		r.Samples += samples
	}
}

// Elapsed is the time that the method itself has taken.
func (r *Recorder[P]) Elapsed() time.Duration { return time.Since(r.Began) }

// Aside stops the clock for work that only the trace needs.
func (r *Recorder[P]) Aside(work func()) {
	paused := time.Now()
	work()
	r.Began = r.Began.Add(time.Since(paused))
}

// Record adds a point, or replaces the last one if no iteration has passed.
func (r *Recorder[P]) Record(point P) {
	if last := len(r.Points) - 1; last >= 0 && r.recorded == r.Iterations {
		r.Points = r.Points[:last]
	}
	r.Points, r.recorded = append(r.Points, point), r.Iterations
}
