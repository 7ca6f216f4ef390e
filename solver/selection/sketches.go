package selection

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/exact"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/exemplars"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// mostCompared is the most vectors on which auto runs the paper's solver and greedy
// whole. Beyond it the solver takes a sample, so that time grows no faster than the rows do.
const mostCompared = 4096

// costly reports whether finding every item's gain takes too long.
func (r *run) costly() bool {
	_, sketched := r.f.(objective.Sketcher)
	return sketched && r.traits.Items > mostCompared
}

// solveVectors is Solve for exemplars, which are too slow to search but through sketches.
func (r *run) solveVectors(f *exemplars.Function) (_ *Result, err error) {
	if r.hasBonus || r.limits.Rows != nil || r.settings.Alternatives > 1 {
		return nil, errors.New("exemplars take no bonus, constraints, overlapping quotas or alternatives: use a table of distances for those")
	}
	if f, err = f.Remembering(r.ctx); err != nil {
		return nil, err
	}
	r.f = f
	search := exemplars.NewSearch(r.ctx, f, r.limits, r.random(firstSearchStream))
	answer, err := r.searchVectors(search)
	if err != nil {
		return nil, err
	}

	r.noteFewer(answer)
	result := &r.result
	for _, pick := range search.Rank(slices.Concat(r.limits.Forced, answer.Items), r.random(sketchStream)) {
		result.Picks, result.Value = append(result.Picks, Pick(pick)), pick.Value
	}
	result.Bound = max(result.Value, r.reported(r.prover.Bound()))
	result.Elapsed, result.Trace = r.log.Elapsed(), r.log.Points
	sampled := r.costly() && r.settings.Method == Auto
	if result.Curvature, result.Guarantee = math.NaN(), math.NaN(); r.settings.Details && !sampled {
		result.Guarantee = r.guarantee(result.Curvature)
	}
	if err := r.ctx.Err(); err != nil {
		return nil, err
	}
	return result, nil
}

// noteFewer tells of picks that the limits allow and the penalty does not.
func (r *run) noteFewer(answer polish.Answer) {
	if r.traits.Monotone {
		return
	}
	room, picked := r.limits.NewRoom(), make([]bool, r.traits.Items)
	for _, item := range answer.Items {
		room.Take(item)
		picked[item] = true
	}
	for item := range picked {
		if !picked[item] && room.Fits(item) {
			monitor.Noticef(r.ctx, "picked fewer rows than the limits allow, since redundancy would take off more than another adds: lower it to get more")
			return
		}
	}
}

// searchVectors runs the method, and then the proof that the settings ask for.
func (r *run) searchVectors(search *exemplars.Search) (answer polish.Answer, err error) {
	asked := r.asked()
	proving := asked.Work == 0
	if r.settings.Method == Auto {
		answer, err = r.autoOnSketches(search)
	} else if answer, err = r.solve(); proving && err == nil {
		search.Offer(answer.Items)
	}
	if err != nil || !proving {
		if err == nil && r.prover.Bound() >= r.traits.Ceiling && !r.prover.Settles(answer.Value) {
			monitor.Noticef(r.ctx, "bound is only the most that value can ever be: pass tol for a real one, which compares all pairs of rows")
		}
		return answer, err
	}
	bound, err := search.Tighten(r.prover.Bound()-r.traits.Error, asked.Tol, asked.Deadline)
	r.prover.Offer(bound)
	late := !asked.Deadline.IsZero() && time.Now().After(asked.Deadline)
	if short := err == nil && !search.Within(r.prover.Bound()-r.traits.Error, asked.Tol); short && late {
		r.noteTimeLimit(exact.Result{TimedOut: true})
	} else if short {
		monitor.Noticef(r.ctx, "bound could not be brought within tol of value, since the rows are too many for branch and bound: "+
			"raise tol, or pass sample := %d", mostCompared)
	}
	return search.Answer(), err
}

// autoOnSketches starts from the paper's solver, and from greedy where that is affordable, and improves the better.
func (r *run) autoOnSketches(search *exemplars.Search) (polish.Answer, error) {
	rounded, err := r.relaxVectors(search)
	if err == nil {
		err = search.Start(rounded)
	}
	if err != nil {
		return polish.Answer{}, err
	}
	var hints []int
	// Under a budget, swaps come near greedy but do not always pass it, so it is worth more there.
	if !r.costly() || r.limits.Cost != nil && search.Passes() > 0 {
		s := polish.NewSearch(r.ctx, r.f, r.limits)
		r.greedy(s, false)
		search.Offer(s.Answer().Items)
		hints = slices.Concat(rounded, s.Answer().Items)
	}
	if !search.Tiny() {
		if err := search.Improve(hints); err != nil {
			return polish.Answer{}, err
		}
	}
	bound, err := search.Prove()
	r.prover.Offer(bound)
	return search.Answer(), err
}

// relaxVectors runs the paper's solver and rounds its point.
func (r *run) relaxVectors(search *exemplars.Search) ([]int, error) {
	if !r.costly() {
		round, err := r.relax(r.ctx, r.continuousMethod())
		return round(), err
	}
	// The samples can tell only so many picks from chance. The search adds the rest, where rows are badly served.
	const samplesPerPick = 16
	part := *r
	f, within, rows := search.Sample(mostCompared, nil)
	within.Groups = slices.Clone(within.Groups)
	within.Groups[0].Quota = min(within.Groups[0].Quota, 1+saturatingProduct(r.settings.Iterations, r.settings.Batch)/samplesPerPick)
	part.f, part.traits, part.limits = f, f.Traits(), within
	round, err := part.relax(r.ctx, r.continuousMethod())
	if r.log, r.result.Iterations = part.log, part.result.Iterations; r.settings.Details {
		r.result.Fractional = make([]float64, r.traits.Items)
		for item, amount := range part.result.Fractional {
			r.result.Fractional[rows[item]] = amount
		}
	}
	return vectors.Gather(rows, round()), err
}
