package fit

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/baseline"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// follower turns batches of rows into gradients in u. The free variables are
// outside the domain, so they follow u by gradient steps of their own.
type follower interface {
	// addGradient adds weight times the gradient over a batch to d.
	addGradient(d []float64, weight float64, u []float64, batch *Rows) error
	at(u []float64) position
}

// followingRate is the share of its step that a free variable takes. An estimate must be averaged.
func followingRate(steps int, exact bool) float64 {
	if exact {
		return 1
	}
	return min(1, 2/float64(steps+1)*math.Cbrt(float64(steps)))
}

// estimator is the follower of a plain model.
type estimator struct {
	*job
	meanWeight float64
	level      float64 // the score of the centre
	stiffness  float64 // the running mean of a bound on the curvature in the intercept
	steps      int
	sums       Sums
	w          []float64
}

func (j *job) estimator() *estimator {
	return &estimator{job: j, meanWeight: j.rows.totalWeight() / float64(j.rows.len()), level: j.flat}
}

func (e *estimator) intercept(w []float64) float64 { return e.level - floats.Dot(e.centre, w) }

func (e *estimator) at(u []float64) position { return position{u, []float64{e.level}} }

func (e *estimator) addGradient(d []float64, weight float64, u []float64, batch *Rows) error {
	e.w = e.divide(append(e.w[:0], u...))
	if err := e.sum(&e.sums, batch, e.criterion, e.w, e.intercept(e.w), nil); err != nil {
		return err
	}
	expected := float64(batch.len()) * e.meanWeight
	if !e.NoIntercept {
		kernel.AddScaled(e.sums.Gradient, -e.sums.Slope, e.centre)
		e.moveLevel(expected, batch == &e.rows)
	}
	kernel.AddScaled(d, weight/expected, e.divide(e.sums.Gradient))
	return nil
}

func (e *estimator) moveLevel(expected float64, exact bool) {
	bound := e.sums.Curvature
	if e.loss.Classifies() {
		bound = e.steepest() * e.sums.Weight
	}
	e.steps++
	rate := followingRate(e.steps, exact)
	e.stiffness += rate * (bound - e.stiffness)
	e.level -= rate * e.sums.Slope / max(e.stiffness, rate*bound)
}

// sampled is the mean loss as an objective, known through rows drawn with replacement.
type sampled struct {
	*job
	follower
	size, t int
	drawn   []int
	batch   Rows
}

// AddGradient implements solver.Objective.
func (s *sampled) AddGradient(d []float64, weight float64, u []float64, rng *rand.Rand) error {
	s.t++
	n := s.rows.len()
	size, exact := baseline.Batch(s.settings.Method, s.t, s.size, n)
	if exact {
		s.log.Count(1, n)
		return s.addGradient(d, weight, u, &s.rows)
	}
	s.drawn = slices.Grow(s.drawn[:0], size)[:size]
	for i := range s.drawn {
		s.drawn[i] = rng.IntN(n)
	}
	s.batch.pick(&s.rows, s.drawn)
	s.log.Count(1, size)
	return s.addGradient(d, weight, u, &s.batch)
}

// effort is the default batch and number of steps. Before a finish, SFW gets a
// fraction of one pass over the rows.
func (j *job) effort() (batch, iterations int) {
	const sampledWork, exactWork = 1e9, 2e9 // multiplications: about a second, since passes in order run faster
	n, cost := j.rows.len(), j.rowCost()
	batch = cmp.Or(j.settings.Batch, min(max(n/32, 1), 256))
	stepCost := batch*cost + 4*j.features
	switch j.settings.Method {
	case Auto:
		return batch, min(max(n*cost/(8*stepCost), 2), 100)
	case GrowingFW:
		batch = cmp.Or(j.settings.Batch, 1)
		fallthrough
	case FW:
		return batch, min(max(exactWork/(n*cost+4*j.features), 20), 1000)
	}
	return batch, min(max(sampledWork/stepCost, 100), 10_000)
}

// frankWolfe runs the paper's loop: SFW, or with ρ = 1 one of its baselines.
func (j *job) frankWolfe() (position, error) {
	batch, iterations := j.effort()
	iterations = cmp.Or(j.settings.Iterations, iterations)
	follower, err := j.form().follower()
	if err != nil {
		return position{}, err
	}
	f, u := &sampled{job: j, follower: follower, size: batch}, j.start()

	const tracePoints = 50 // at most; they are spaced evenly on a log scale
	var seen point
	nextTraced, spacing := 1.0, math.Pow(float64(iterations), 1.0/tracePoints)
	tracing := j.settings.Trace && (j.settings.Method != Auto || j.settings.Iterations > 0)
	observe := func(t int, u []float64) error {
		if t%256 == 0 || j.settings.Method == FW {
			j.progress("Frank-Wolfe", float64(t)/float64(iterations))
		}
		if !tracing || float64(t) < nextTraced || t == iterations {
			return nil
		}
		nextTraced = float64(t) * spacing
		var err error
		j.log.Aside(func() { err = j.settle(&seen, f.at(u)) })
		j.record(&seen)
		return err
	}
	err = solver.SFW(j.ctx, f, j.Oracle(), u, solver.Settings{
		Iterations: iterations, Rho: j.settings.Rho, Step: j.settings.Step, Seed: j.settings.Seed, Observe: observe})
	return f.at(u), err
}
