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
	"github.com/duckwolfe/duckwolfe/solver/internal/baseline"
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
	set     *space
	members population
	// loss is the objective times sign, which is −1 when maximising.
	loss polytope.Smooth
	sign float64
	// steered says that the caller has set up the steps of the paper's method.
	steered bool

	result   Result
	log      solver.Recorder[TracePoint]
	gradient []float64
}

// The multiplications that each stage may spend, at about 1e9 to the second.
const (
	methodWork = 1e9  // a named method's default steps
	startWork  = 5e7  // Auto's, which need only give its finish a start
	finishWork = 5e10 // the finish, which as a rule converges long before
)

func newRun(ctx context.Context, members population, loss polytope.Smooth, sign float64, set *space, settings Settings) *run {
	r := &run{ctx: ctx, Settings: settings, set: set, members: members, loss: loss, sign: sign,
		gradient: make([]float64, members.Len()), result: Result{Guarantee: math.NaN()}}
	r.log.Began = time.Now()
	return r
}

// steer reports whether the settings, as given, speak of the steps on a mean over so many members.
func (s Settings) steer(population int) bool {
	return s.Iterations+s.Batch > 0 || s.Seed != 0 && population > 1 || cmp.Or(s.Rho, s.Step) != solver.Schedule{}
}

// skipsSteps starts a convex solve at the set's own start, unless the steps are asked for: Auto's finish gains nothing from them.
func (r *run) skipsSteps() bool {
	if r.Method != Auto || r.steered {
		return false
	}
	if r.result.X = r.set.Start(); r.Trace {
		r.record(r.lossAt(r.result.X))
	}
	return true
}

// start readies the paper's methods. The set must have been built.
func (r *run) start() {
	r.result.X, r.Batch = r.set.Start(), cmp.Or(r.Batch, min(r.members.Population(), 32))
	work, least, most := methodWork, 100.0, 5000.0
	if r.Method == Auto {
		work, least, most = startWork, 10, 200
	}
	each, sampled := r.members.Work()
	if _, exact := r.batch(1); !exact && r.Method != GrowingFW {
		each = r.Batch * sampled
	}
	r.Iterations = cmp.Or(r.Iterations, int(max(least, min(most, work/float64(each+r.set.work)))))
}

// batch is the number of samples at step t. When maximising, FW samples too.
func (r *run) batch(t int) (size int, exact bool) {
	if all := r.members.Population(); all == 1 || r.sign > 0 {
		size, exact = baseline.Batch(r.Method, t, r.Batch, all)
		return size, exact || all == 1
	}
	return r.Batch, false
}

// AddGradient implements [solver.Objective].
func (r *run) AddGradient(d []float64, weight float64, x []float64, rng *rand.Rand) error {
	batch, exact := r.batch(r.log.Iterations + 1)
	if exact {
		r.loss.Evaluate(r.gradient, x)
		floats.AddScaled(d, r.sign*weight, r.gradient)
		r.log.Count(1, r.members.Population())
		return nil
	}
	for range batch {
		if err := r.ctx.Err(); err != nil {
			return err
		}
		r.members.AddSample(d, weight/float64(batch), x, rng)
	}
	r.log.Count(1, batch)
	return nil
}

func (r *run) loop() solver.Settings {
	return solver.Settings{Iterations: r.Iterations, Rho: r.Rho, Step: r.Step, Seed: r.Seed, Observe: r.observe}
}

// observe reports progress, and traces evenly spaced steps and, for plots on a
// log scale, those numbered by a power of two.
func (r *run) observe(t int, x []float64) error {
	const points = 40
	if t&(t-1) != 0 && t*points/r.Iterations == (t-1)*points/r.Iterations {
		return nil
	}
	monitor.From(r.ctx).Progress("solving", float64(t)/float64(r.Iterations))
	if r.Trace {
		var loss float64
		r.log.Aside(func() { loss = r.lossAt(x) })
		r.record(loss)
	}
	return nil
}

func (r *run) lossAt(x []float64) float64 { return r.loss.Evaluate(r.gradient, x) }

func (r *run) record(loss float64) {
	if r.Trace {
		r.log.Record(TracePoint{r.log.Iterations, r.log.Samples, r.sign*loss + 0, r.log.Elapsed()})
	}
}

// callWork is about the multiplications of one call of the loss by the polish.
func (r *run) callWork() float64 {
	exact, _ := r.members.Work()
	return float64(exact + r.set.StepWork())
}

type finisher func(f polytope.Smooth, x []float64, goal polytope.Goal) (polytope.Outcome, error)

// finish minimises a convex loss from x. With polish, its rounds count as the method's.
func (r *run) finish(minimize finisher, loss polytope.Smooth, x []float64, work float64, polish bool) (polytope.Outcome, Status, error) {
	goal := polytope.Goal{Tolerance: r.Tolerance, Calls: int(max(1000, min(1e6, work/r.callWork()))), Work: int(work)}
	spent := r.set.Spent()
	before := r.log.Samples
	goal.Observe = func(round polytope.Outcome) {
		monitor.From(r.ctx).Progress("finishing", min(1, float64(round.Calls)/float64(goal.Calls)))
		if polish {
			r.log.Iterations, r.log.Samples = r.log.Iterations+1, before+round.Calls*r.members.Population()
			r.record(round.Value)
		}
	}
	out, err := minimize(loss, x, goal)
	if polish && out.Calls < goal.Calls && r.set.Spent()-spent < goal.Work {
		return out, Stalled, err
	}
	return out, IterationLimit, err
}

// conclude checks the result, and gives it its status: converged, or else the one given.
func (r *run) conclude(otherwise Status, noise float64) (*Result, error) {
	result := &r.result
	result.Iterations, result.Trace = r.log.Iterations, r.log.Points
	if err := r.ctx.Err(); err != nil {
		return nil, err
	}
	if !finite(result.Value) || math.IsInf(result.Gap, 0) {
		return nil, errOverflow
	}
	if err := r.set.outline.Check(result.X); err != nil {
		return nil, err
	}
	result.Value += 0 // turns −0 into 0
	if result.Status = otherwise; result.Gap <= r.Tolerance*math.Abs(result.Value)+noise {
		result.Status = Converged
	}
	return result, nil
}
