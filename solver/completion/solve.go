package completion

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/lowrank"
)

// Solve completes a matrix. The same problem and settings give the same answer
// on any number of cores.
func Solve(ctx context.Context, p Problem, s Settings) (*Result, error) {
	start := time.Now()
	if err := p.validate(); err != nil {
		return nil, err
	}
	s, err := s.withDefaults(p.Entries.Rows())
	if err != nil {
		return nil, err
	}
	c, err := newCells(ctx, p)
	if err != nil {
		return nil, err
	}
	searchIsStart := s.Method == Auto && p.Radius == 0
	if rank := min(s.Iterations, c.ShortSide()); rank*c.N > mostValues && !searchIsStart {
		return nil, fmt.Errorf("each iteration adds to the rank, and rank %d on %d ids is above the limit of %d numbers: "+
			"lower T to %d", rank, c.N, mostValues, mostValues/c.N)
	}
	result := &Result{}
	r, err := prepare(ctx, c, p, s.Seed, result)
	if err != nil {
		return nil, err
	}
	log := &recorder{r.cells, solver.Recorder[Point]{Began: start}}
	if searchIsStart {
		result.Gap, result.Status, err = r.recording(log).finish(ctx, s.Tolerance)
	} else {
		result.Gap, result.Status, err = r.run(ctx, s, log)
	}
	if err != nil {
		return nil, err
	}
	log.record(r.objective)
	result.Model, result.Objective, result.Trace = r.model(), r.objective*r.unit*r.unit, log.Points
	result.Gap *= r.unit * r.unit
	return result, ctx.Err()
}

// prepare settles the form and the radius. If it chose the radius, the refiner
// is left near the optimum.
func prepare(ctx context.Context, c *cells, p Problem, seed uint64, result *Result) (*refiner, error) {
	if p.Radius > 0 {
		return prepareGiven(ctx, c, p, seed, result)
	}
	if p.PSD {
		p.Center, p.Standardize = new(false), new(false)
	}
	best, err := search(ctx, c, p, seed)
	if err != nil {
		return nil, err
	}
	r := newRefiner(best.loss(ctx, c, c.count), seed)
	r.w = best.w
	if err := r.inspect(ctx); err != nil {
		return nil, err
	}
	if err := r.follow(ctx, best.price, pathRounds); err != nil {
		return nil, err
	}
	err = r.balance(ctx)
	r.bound = r.w.Trace()
	result.Radius, result.HeldOutRMSE = r.bound/r.tracePerRadius(), math.Sqrt(best.error)*r.unit
	result.Centered, result.Standardized = best.center, best.standardize
	return r, err
}

func prepareGiven(ctx context.Context, c *cells, p Problem, seed uint64, result *Result) (*refiner, error) {
	const widest = 1e30
	f := form{standardize: p.Standardize != nil && *p.Standardize}
	if f.center = f.standardize; p.Center != nil {
		f.center = *p.Center
	}
	r := newRefiner(f.loss(ctx, c, c.count), seed)
	if p.Radius > widest*r.unit || p.Radius < r.unit/widest {
		return nil, fmt.Errorf("radius %v is out of all proportion to values near %.1g: leave it out to have one chosen", p.Radius, r.unit)
	}
	r.bound = p.Radius * r.tracePerRadius()
	result.Radius, result.Centered, result.Standardized, result.HeldOutRMSE = p.Radius, f.center, f.standardize, math.NaN()
	return r, ctx.Err()
}

// recording makes each step of descent an iteration of the trace.
func (r *refiner) recording(log *recorder) *refiner {
	r.observe = func(objective float64) {
		if log.advance(len(r.entries)) {
			log.record(objective)
		}
	}
	return r
}

// run leaves the method's answer in w, inspected.
func (r *refiner) run(ctx context.Context, s Settings, log *recorder) (float64, Status, error) {
	w, err := frankWolfe(ctx, r.loss, r.bound, s, log)
	if err != nil {
		return 0, "", err
	}
	if s.Method != Auto {
		r.w = w
		if err := r.settle(ctx); err != nil {
			return 0, "", err
		}
		return r.prove(ctx, s.Tolerance, IterationLimit)
	}
	if err := r.startFrom(ctx, w); err != nil {
		return 0, "", err
	}
	gap, status, err := r.recording(log).finish(ctx, s.Tolerance)
	if err != nil || r.objective-r.spread > r.allowed(s.Tolerance) {
		return gap, status, err
	}
	// Many matrices fit exactly, and the one of least norm predicts best.
	if shrunk, err := r.shrink(ctx); err != nil || !shrunk {
		return gap, status, err
	}
	return r.finish(ctx, s.Tolerance)
}

// shrink looks for an exact fit of smaller norm than w, by lowering a price on the norm.
func (r *refiner) shrink(ctx context.Context) (bool, error) {
	path := newRefiner(r.loss, 0)
	err := path.inspect(ctx)
	for price, first := path.depth/2, path.depth; err == nil && price > lowestPrice*first; price /= 2 {
		err = path.follow(ctx, price, pathRounds)
	}
	if err != nil || path.w.Trace() > 0.999*r.w.Trace() {
		return false, err
	}
	r.w = path.w
	return true, nil
}

// startFrom takes over the iterate of SFW, with its rank cut to leave room to grow.
func (r *refiner) startFrom(ctx context.Context, w lowrank.Factors) error {
	r.w = w.Leading(lowrank.MostBalanced)
	if err := r.balance(ctx); err != nil {
		return err
	}
	r.w = r.w.Leading(r.mostRank() / 2)
	return r.rescale(ctx)
}

// model puts w and the biases in the user's units. There is always a factor, so
// that a dot product in SQL has something to work on.
func (r *refiner) model() *Model {
	r.w.Scale(r.unit)
	profiles, rank := make([]Profile, r.N), max(1, r.w.Rank)
	for i := range profiles {
		profiles[i] = Profile{r.bias[i] * r.unit, r.w.Row(i)[:rank:rank]}
	}
	if r.units != nil {
		r.units.restore(profiles, r.Split)
	}
	if r.Split == 0 {
		return &Model{profiles, profiles}
	}
	return &Model{profiles[:r.Split:r.Split], profiles[r.Split:]}
}
