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
	if err := c.checkSize(p.Radius, s); err != nil {
		return nil, err
	}
	result := &Result{}
	r, err := prepare(ctx, c, p, s.Seed, result)
	if err != nil {
		return nil, err
	}
	log := &recorder{c, solver.Recorder[Point]{Began: start}}
	if result.Gap, result.Status, err = r.run(ctx, s, log); err != nil {
		return nil, err
	}
	log.record(r.objective)
	result.Model, result.Objective, result.Trace = r.model(), r.objective*c.unit*c.unit, log.Points
	result.Gap *= c.unit * c.unit
	return result, ctx.Err()
}

func (c *cells) checkSize(radius float64, s Settings) error {
	const widest = 1e30
	if rank := min(s.Iterations, c.ShortSide()); rank*c.N > mostValues {
		return fmt.Errorf("each iteration adds to the rank, and rank %d on %d ids is above the limit of %d numbers: "+
			"lower T to %d", rank, c.N, mostValues, mostValues/c.N)
	}
	if radius > 0 && (radius > widest*c.unit || radius < c.unit/widest) {
		return fmt.Errorf("radius %v is out of all proportion to values near %.1g: leave it out to have one chosen",
			radius, c.unit)
	}
	return nil
}

// prepare settles the biases and the radius. If it chose the radius, the refiner
// is left near the optimum.
func prepare(ctx context.Context, c *cells, p Problem, seed uint64, result *Result) (*refiner, error) {
	if p.Radius > 0 {
		result.Radius, result.Centered, result.HeldOutRMSE = p.Radius, p.Center != nil && *p.Center, math.NaN()
		r := newRefiner(newLoss(ctx, c, c.count, result.Centered), seed)
		r.bound = p.Radius * c.tracePerRadius()
		return r, ctx.Err()
	}
	if p.PSD {
		p.Center = new(false)
	}
	best, err := search(ctx, c, p.Center, seed)
	if err != nil {
		return nil, err
	}
	r := newRefiner(newLoss(ctx, c, c.count, best.center), seed)
	r.w = best.w
	if err := r.inspect(ctx); err != nil {
		return nil, err
	}
	if err := r.follow(ctx, best.price, pathRounds); err != nil {
		return nil, err
	}
	err = r.balance(ctx)
	r.bound = r.w.Trace()
	result.Radius, result.Centered, result.HeldOutRMSE = r.bound/c.tracePerRadius(), best.center, math.Sqrt(best.error)*c.unit
	return r, err
}

// run leaves the method's answer in w, inspected.
func (r *refiner) run(ctx context.Context, s Settings, log *recorder) (float64, Status, error) {
	w, err := frankWolfe(ctx, r.loss, r.bound, s, log)
	if err != nil {
		return 0, "", err
	}
	if s.Method != Auto || r.bound == 0 {
		r.w = w
		if err := r.settle(ctx); err != nil {
			return 0, "", err
		}
		return r.prove(ctx, s.Tolerance, IterationLimit)
	}
	r.observe = func(objective float64) {
		if log.advance(len(r.entries)) {
			log.record(objective)
		}
	}
	if r.w.Rank > 0 { // the search for the radius came nearer than SFW can
		return r.finish(ctx, s.Tolerance)
	}
	if err := r.startFrom(ctx, w); err != nil {
		return 0, "", err
	}
	gap, status, err := r.finish(ctx, s.Tolerance)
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
	if r.Split == 0 {
		return &Model{profiles, profiles}
	}
	return &Model{profiles[:r.Split:r.Split], profiles[r.Split:]}
}
