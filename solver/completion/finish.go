package completion

import (
	"context"
	"math"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/lowrank"
)

const (
	roundSteps = 15
	// The finish gives up after mostRounds, or after leastRounds once it has done
	// mostWork multiplications, which take about as long as a user will wait.
	leastRounds, mostRounds = 12, 80
	mostWork                = 5e10
	// Up to this size a proof is quick enough to try for a tight gap first.
	quickProof = 1024
	// exactFit is the share of the zero matrix's loss below which a fit counts
	// as exact, where no gap could be a small share of the objective.
	exactFit = 1e-6
)

// allowed is the gap that meets a tolerance.
func (r *refiner) allowed(tolerance float64) float64 {
	return tolerance * max(r.objective, exactFit*r.atZero)
}

// finish improves w until its gap meets the tolerance, and returns the gap.
func (r *refiner) finish(ctx context.Context, tolerance float64) (float64, Status, error) {
	aim, work, stalls, lowest := 0.8, 0.0, 0, math.Inf(1)
	progress := fall{stage: "finishing"}
	for round := 0; ; round++ {
		if err := r.settle(ctx); err != nil {
			return 0, "", err
		}
		if stalls++; r.objective < lowest {
			stalls, lowest = 0, r.objective
		}
		var halt Status
		switch {
		case stalls >= 3:
			halt = Stalled
		case round >= mostRounds || round >= leastRounds && work >= mostWork:
			halt = IterationLimit
		}
		if halt != "" && r.w.Rank >= r.mostRank() {
			halt = RankLimit
		}
		estimate, goal := r.gapAt(r.depth), aim*r.allowed(tolerance)
		if estimate <= goal || halt != "" {
			if gap, status, err := r.prove(ctx, tolerance, halt); status != "" || err != nil {
				return gap, status, err
			}
			aim /= 4
		}
		progress.report(ctx, estimate, goal)
		// Many rounds are a sign of poor conditioning, which longer descents overcome.
		steps := roundSteps + round*round/4
		if err := r.improve(ctx, steps); err != nil {
			return 0, "", err
		}
		work += float64(steps) * float64(r.w.Width()) * float64(3*len(r.Column)+40*r.N)
	}
}

// settle puts w in the form that is returned, and inspects it closely.
func (r *refiner) settle(ctx context.Context) error {
	for j := r.Split; r.units != nil && j < r.N; j++ {
		if r.units.scale[j] == 0 { // the model will have no factors here, so the objective must not count any
			clear(r.w.Row(j))
		}
	}
	if r.w.Rank <= lowrank.MostBalanced {
		if err := r.balance(ctx); err != nil {
			return err
		}
	}
	return r.inspect(ctx)
}

// prove turns the estimate from settle into a gap that cannot be wrong, or NaN.
// The status is short if the gap misses the tolerance.
func (r *refiner) prove(ctx context.Context, tolerance float64, short Status) (gap float64, status Status, err error) {
	estimate, allowed := r.gapAt(r.depth), r.allowed(tolerance)
	gap = r.objective - r.spread
	switch {
	case r.bound == 0:
		return 0, Converged, nil
	case gap <= allowed:
		return gap, Converged, nil
	case !r.Provable() && estimate <= allowed:
		return math.NaN(), Unproved, nil
	case !r.Provable():
		return math.NaN(), short, nil
	}
	// Lanczos gives a little too small a depth. Each failed proof leaves more room.
	room := estimate / 1000
	if estimate < allowed {
		if room = 0.9 * (allowed - estimate); r.ShortSide() <= quickProof {
			room /= 8 * 8
		}
	}
	for room = max(room, 1e-14*gap); room > 0 && estimate+room < gap; room *= 8 {
		depth, proved, err := r.ProveAbove(ctx, r.gradient, r.depth+2*room/r.bound)
		if err != nil {
			return 0, "", err
		}
		if proved {
			gap = r.gapAt(depth)
			break
		}
	}
	if gap <= allowed {
		return gap, Converged, nil
	}
	return gap, short, nil
}

// fall reports the progress of a number on its way down, by orders of magnitude.
type fall struct {
	stage       string
	first, done float64
}

func (f *fall) report(ctx context.Context, now, goal float64) {
	if f.first = max(f.first, now); f.first > goal && goal > 0 {
		f.done = max(f.done, math.Log(f.first/max(now, goal))/math.Log(f.first/goal))
	}
	monitor.From(ctx).Progress(f.stage, f.done)
}
