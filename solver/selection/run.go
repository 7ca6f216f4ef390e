package selection

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/bound"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// run is one solve, with every default filled in.
type run struct {
	ctx      context.Context
	problem  Problem
	hasBonus bool
	f        objective.Function
	traits   objective.Traits
	limits   *limits.Limits
	settings Settings
	prover   *bound.Prover
	started  time.Time
	log      solver.Recorder[TracePoint]
	result   Result
}

func newRun(ctx context.Context, problem Problem, settings Settings) (r *run, err error) {
	if problem.Function.f == nil {
		return nil, errors.New("selection: the problem has no function")
	}
	if problem.Name == nil {
		problem.Name = strconv.Itoa
	}
	if problem.UserName == nil {
		problem.UserName = strconv.Itoa
	}
	r = &run{ctx: ctx, problem: problem, f: problem.Function.f, hasBonus: problem.Bonus != nil, settings: settings, started: time.Now()}
	r.traits, r.log.Began = r.f.Traits(), r.started
	if r.limits, err = problem.Limits.checked(r.traits.Items, problem.Name); err != nil {
		return nil, err
	}
	if err := r.check(); err != nil {
		return nil, err
	}
	if r.hasBonus {
		if r.f, err = objective.WithBonus(ctx, r.f, problem.Bonus); err != nil {
			return nil, err
		}
		r.traits = r.f.Traits()
	}
	if r.limits.Rows != nil {
		if err := r.findWitness(); err != nil {
			return nil, err
		}
	}
	r.prover = bound.NewProver(r.f, r.limits)
	r.fillDefaults()
	return r, r.settings.Rho.Validate()
}

func (r *run) check() error {
	s, bonus := r.settings, r.problem.Bonus
	switch {
	case s.Iterations < 0 || s.Batch < 0:
		return errors.New("selection: Iterations and Batch must not be negative")
	case s.Tol != nil && !(*s.Tol >= 0 && *s.Tol < math.Inf(1)) || s.TimeLimit < 0 || s.Alternatives < 0:
		return errors.New("selection: Tol, TimeLimit and Alternatives must be finite and not negative")
	case r.traits.Estimated && (s.Tol != nil || s.TimeLimit > 0):
		return errors.New("selection: nothing can be proved of a stochastic function, so it takes no Tol or TimeLimit")
	case s.Method == SGA && (!r.limits.Matroid() || r.limits.Independent != nil):
		return errors.New("method 'sga' projects onto k and quotas only: choose another method for these limits")
	case r.hasBonus && (len(bonus) != r.traits.Items || slices.ContainsFunc(bonus, func(b float64) bool { return !(math.Abs(b) <= 1e100) })):
		return errors.New("each item needs one bonus between -1e100 and 1e100")
	}
	return r.checkReach()
}

// fillDefaults makes a batch about as much work as the oracle, and all the
// iterations as much as a stage of polish.
func (r *run) fillDefaults() {
	s, n := &r.settings, r.traits.Items
	s.Method = cmp.Or(s.Method, Auto)
	// The paper's experiments use this ρ, and it does better than its theory's.
	s.Rho = cmp.Or(s.Rho, solver.Schedule{Scale: 0.5, Power: 2.0 / 3})
	sampleWork := r.traits.PassWork/r.traits.Terms + 1
	oracleWork := n
	if !r.limits.Uniform() || !r.traits.Monotone {
		oracleWork *= 8
	}
	if r.limits.Rows != nil { // the oracle is a linear program, and the point only seeds a search
		const pivots, mostSteps = 20, 200
		oracleWork += pivots * len(r.limits.Rows.Index)
		s.Iterations = cmp.Or(s.Iterations, min(max(mostSteps/4, r.effort()/oracleWork), mostSteps))
	}
	if f, paced := r.f.(objective.Pacer); paced {
		iterations, batch := f.Pace(r.limits.Groups[0].Quota)
		s.Iterations, s.Batch = cmp.Or(s.Iterations, iterations), cmp.Or(s.Batch, batch)
	}
	// Fewer samples or steps are too noisy to round, and more change the rounded set little.
	const leastBatch, mostBatch, leastSteps, mostSteps = 16, 4096, 200, 2000
	s.Batch = cmp.Or(s.Batch, min(max(leastBatch, oracleWork/sampleWork), r.traits.Terms, mostBatch))
	s.Iterations = cmp.Or(s.Iterations, min(max(r.taper(leastSteps), r.effort()/(s.Batch*sampleWork+oracleWork)), mostSteps))
}

// Each use of randomness has a stream of its own, so that one can be skipped,
// or run on another core, without changing the others.
const (
	roundingStream = iota + 1
	traceStream
	baselineStream
	firstSearchStream
	secondSearchStream
	sketchStream
)

func (r *run) random(stream uint64) *rand.Rand { return rand.New(rand.NewPCG(r.settings.Seed, stream)) }

func (r *run) solve() (polish.Answer, error) {
	if r.settings.Method == Auto {
		return r.auto()
	}
	s := polish.NewSearch(r.ctx, r.f, r.limits)
	switch r.settings.Method {
	case Greedy:
		r.greedy(s, r.settings.Details)
		r.result.Iterations = len(s.Answer().Items)
	case BatchGreedy:
		if err := r.batchGreedy(s); err != nil {
			return polish.Answer{}, err
		}
		r.meetConstraints(s)
	case SCG, NMSCG, FW, SGA:
		round, err := r.relax(r.ctx, r.settings.Method)
		if err != nil {
			return polish.Answer{}, err
		}
		s.Repair(round())
	default:
		return polish.Answer{}, fmt.Errorf("unknown method %q", r.settings.Method)
	}
	if !r.costly() {
		r.prover.ByGains(s)
	}
	answer := s.Answer()
	if r.limits.Cost != nil && r.settings.Method != Greedy {
		// No rounding is lossless under a budget, so greedy's answer is the floor.
		s.MoveTo(nil)
		if r.greedy(s, false); s.Answer().Beats(answer) {
			answer = s.Answer()
		}
	}
	return answer, nil
}

// greedy fills an empty search. Under a budget it keeps the better of two runs:
// by gain for the cost, and by gain, which starts with the best single item.
func (r *run) greedy(s *polish.Search, traced bool) {
	trace := solver.Recorder[TracePoint]{Began: r.started}
	observe := func(value float64) {
		if traced {
			trace.Count(1, r.traits.Terms)
			trace.Record(TracePoint{trace.Iterations, trace.Samples, s.Evaluations * r.traits.Terms, r.reported(value), trace.Elapsed()})
		}
	}
	s.Fill(false, observe)
	r.meetConstraints(s)
	if r.limits.Cost != nil {
		byGain, traceByGain := s.Answer(), trace
		s.MoveTo(nil)
		trace = solver.Recorder[TracePoint]{Began: r.started}
		s.Fill(true, observe)
		if r.meetConstraints(s); byGain.Beats(s.Answer()) {
			s.MoveTo(byGain.Items)
			trace = traceByGain
		}
	}
	if traced {
		r.log = trace
	}
	if k := float64(r.limits.Groups[0].Quota); r.limits.Uniform() && r.traits.Monotone && r.traits.Base == 0 && k > 0 {
		r.prover.Offer(s.Value() / (1 - math.Pow(1-1/k, k))) // Nemhauser, Wolsey and Fisher
	}
}

// meetConstraints mends a set that was built by adding only, which may have missed a minimum.
func (r *run) meetConstraints(s *polish.Search) {
	if r.limits.Rows != nil {
		s.Repair(s.Answer().Items)
	}
}
