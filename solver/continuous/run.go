package continuous

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
)

// population is an objective that is a mean over scenarios or users.
type population interface {
	Len() int
	Population() int
	Work() (exact, sampled int)
	// AddSample adds weight × the gradient of one random member to d.
	AddSample(d []float64, weight float64, x []float64, rng *rand.Rand)
}

// run is one solve. It is the [solver.Objective] of the paper's methods.
type run struct {
	ctx context.Context
	Settings
	set     *feasible
	members population
	// loss is the objective times sign, which is −1 when maximising.
	loss polytope.Smooth
	sign float64

	result   Result
	samples  int
	gradient []float64
	started  time.Time
	tracing  time.Duration
}

func newRun(ctx context.Context, members population, loss polytope.Smooth, sign float64, set *feasible, settings Settings) *run {
	r := &run{ctx: ctx, Settings: settings, set: set, members: members, loss: loss, sign: sign,
		gradient: make([]float64, members.Len()), started: time.Now(), result: Result{X: set.Start(), Guarantee: math.NaN()}}
	r.Batch = cmp.Or(r.Batch, min(members.Population(), 32))
	// Auto needs only a start for its polish.
	work, least, most := 1e9, 100.0, 5000.0
	if r.Method == Auto {
		work, least, most = 5e7, 10, 200
	}
	each, sampled := members.Work()
	if !r.exact(1) && r.Method != GrowingFW {
		each = r.Batch * sampled
	}
	r.Iterations = cmp.Or(r.Iterations, int(max(least, min(most, work/float64(each+set.work)))))
	return r
}

// batch is the number of samples at step t.
func (r *run) batch(t int) float64 {
	if r.Method == GrowingFW {
		return float64(r.Batch) * float64(t) * float64(t)
	}
	return float64(r.Batch)
}

// exact reports whether step t takes the exact gradient.
func (r *run) exact(t int) bool {
	all := r.members.Population()
	return all == 1 || r.Method == FW && r.sign > 0 || r.Method == GrowingFW && r.batch(t) >= float64(all)
}

// AddGradient implements [solver.Objective].
func (r *run) AddGradient(d []float64, weight float64, x []float64, rng *rand.Rand) error {
	t := r.result.Iterations + 1
	if r.exact(t) {
		r.loss.Evaluate(r.gradient, x)
		floats.AddScaled(d, r.sign*weight, r.gradient)
		r.samples += r.members.Population()
		return nil
	}
	batch := r.batch(t)
	for range int(batch) {
		if err := r.ctx.Err(); err != nil {
			return err
		}
		r.members.AddSample(d, weight/batch, x, rng)
	}
	r.samples += int(batch)
	return nil
}

func (r *run) loop() solver.Settings {
	return solver.Settings{Iterations: r.Iterations, Rho: r.Rho, Step: r.Step, Seed: r.Seed, Observe: r.observe}
}

// observe reports progress, and traces evenly spaced steps and, for plots on a
// log scale, those numbered by a power of two.
func (r *run) observe(t int, x []float64) error {
	const points = 40
	r.result.Iterations = t
	if t&(t-1) != 0 && t*points/r.Iterations == (t-1)*points/r.Iterations {
		return nil
	}
	monitor.From(r.ctx).Progress("solving", float64(t)/float64(r.Iterations))
	if r.Trace {
		now := time.Now()
		loss := r.lossAt(x)
		r.tracing += time.Since(now)
		r.record(loss)
	}
	return nil
}

func (r *run) lossAt(x []float64) float64 { return r.loss.Evaluate(r.gradient, x) }

func (r *run) record(loss float64) {
	if r.Trace {
		r.result.Trace = append(r.result.Trace, TracePoint{r.result.Iterations, r.samples, r.sign*loss + 0, time.Since(r.started) - r.tracing})
	}
}

// callWork is about the multiplications of one call of the loss by the polish.
func (r *run) callWork() float64 {
	exact, _ := r.members.Work()
	return float64(exact + r.set.StepWork())
}

// finish minimises a convex loss from x. With polish, its rounds count as the method's.
func (r *run) finish(loss polytope.Smooth, x []float64, polish bool) (polytope.Outcome, Status, error) {
	goal := polytope.Goal{Tolerance: r.Tolerance, Calls: int(max(1000, min(1e6, 5e10/r.callWork())))}
	before := r.samples
	goal.Observe = func(round polytope.Outcome) {
		monitor.From(r.ctx).Progress("finishing", min(1, float64(round.Calls)/float64(goal.Calls)))
		if polish {
			r.result.Iterations, r.samples = r.result.Iterations+1, before+round.Calls*r.members.Population()
			r.record(round.Value)
		}
	}
	out, err := r.set.Minimize(loss, x, goal)
	if polish && out.Calls < goal.Calls {
		return out, Stalled, err
	}
	return out, IterationLimit, err
}

// conclude gives the result its status: converged, or else the one given.
func (r *run) conclude(otherwise Status, noise float64) (*Result, error) {
	result := &r.result
	if err := r.ctx.Err(); err != nil {
		return nil, err
	}
	if !finite(result.Value) || math.IsInf(result.Gap, 0) {
		return nil, errOverflow
	}
	result.Value += 0 // turns −0 into 0
	if result.Status = otherwise; result.Gap <= r.Tolerance*math.Abs(result.Value)+noise {
		result.Status = Converged
	}
	return result, nil
}
