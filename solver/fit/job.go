package fit

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver"
)

// job is a problem on one set of rows.
type job struct {
	sweeper
	space
	criterion
	rows     Rows
	settings Settings
	// centre is near the mean row, or 0 without an intercept. Measuring from it
	// keeps the weights and the intercept from working against each other.
	centre []float64
	// flat is the best constant model. A loss below negligible is 0 but for rounding.
	flat, negligible float64

	model *newtonModel // the last Hessian, for the next step to reuse
	log   *logbook     // nil for a job whose work is not reported
}

// point is a model and what one pass over the rows says of it.
type point struct {
	u, w           []float64
	intercept      float64
	scores         []float64
	sums           Sums
	objective, gap float64
}

// pilotRows is enough rows for rough means.
const pilotRows = 4096

func newJob(ctx context.Context, rows Rows, problem Problem, settings Settings) (j *job, err error) {
	switch {
	case rows.len() == 0:
		return nil, errors.New("there is no row with a weight above 0 to fit")
	case rows.Features == 0:
		return nil, errors.New("there is no feature to fit")
	}
	j = &job{sweeper: sweeper{ctx: ctx}, space: space{Problem: problem, features: rows.Features}, criterion: problem.criterion(),
		rows: rows, settings: settings, log: &logbook{Began: time.Now()}}
	pilot := rows.every(rows.len() / pilotRows)
	if problem.Standardize {
		if j.centre, j.deviations, err = j.spread(); err != nil {
			return nil, err
		}
		for i, deviation := range j.deviations {
			if deviation == 0 {
				j.deviations[i] = 1
			}
		}
	} else if j.centre, err = j.means(&pilot); err != nil {
		return nil, err
	}
	if problem.NoIntercept {
		clear(j.centre)
	}
	return j, j.fitConstant(&pilot)
}

func (j *job) spread() (means, deviations []float64, err error) {
	if means, err = j.means(&j.rows); err == nil {
		deviations, err = j.standardDeviations(&j.rows, means)
	}
	return means, deviations, err
}

func (j *job) fitConstant(pilot *Rows) (err error) {
	const rounding = 1e-13
	l := line{sweeper: &j.sweeper, criterion: j.criterion, rows: pilot, scores: make([]float64, pilot.len())}
	if !j.NoIntercept {
		if j.flat, err = l.bestShift(); err != nil {
			return err
		}
	}
	if j.negligible = rounding; !j.loss.Classifies() {
		at, err := l.at(j.flat)
		j.negligible = rounding * (at.Loss/pilot.totalWeight() + rounding*j.flat*j.flat)
		return err
	}
	j.flat = min(max(j.flat, -10), 10) // a rare class may be missing from the pilot
	return nil
}

// on is the same problem on other rows.
func (j *job) on(ctx context.Context, rows Rows) *job {
	other := *j
	other.sweeper, other.rows, other.model, other.log, other.scratch = sweeper{ctx: ctx}, rows, nil, nil, nil
	return &other
}

// prepare builds the domain, choosing its radius if need be.
func (j *job) prepare() error {
	radius, err := j.chooseRadius()
	if err != nil {
		return err
	}
	return j.resize(j.ctx, radius)
}

func (j *job) solve() (Result, error) {
	if err := j.prepare(); err != nil {
		return Result{}, err
	}
	u, intercept, err := j.frankWolfe()
	if err != nil {
		return Result{}, err
	}
	if j.settings.Method == Auto {
		p, err := j.warmUp(u, intercept)
		if err != nil {
			return Result{}, err
		}
		status, err := j.finish(p, j.settings.Tolerance)
		return j.result(p, status), err
	}
	p := new(point)
	if err := j.settle(p, u, intercept); err != nil {
		return Result{}, err
	}
	j.record(p)
	if j.converged(p, j.settings.Tolerance) {
		return j.result(p, Converged), nil
	}
	return j.result(p, IterationLimit), nil
}

func (j *job) result(p *point, status Status) Result {
	return Result{Weights: p.w, Intercept: p.intercept, Objective: p.objective, Gap: p.gap, Radius: j.Radius,
		Deviations: j.deviations, Status: status, Iterations: j.log.Iterations, Trace: j.log.Points}
}

func (j *job) converged(p *point, tolerance float64) bool {
	return p.gap <= tolerance*p.objective || min(p.gap, p.objective) <= j.negligible
}

// visit moves p to a model, and keeps u.
func (j *job) visit(p *point, u []float64, intercept float64) (err error) {
	p.u, p.w, p.intercept = u, j.weights(u), intercept
	p.scores = slices.Grow(p.scores[:0], j.rows.len())[:j.rows.len()]
	if err = j.sum(&p.sums, &j.rows, j.criterion, p.w, intercept, p.scores); err != nil {
		return err
	}
	p.objective = p.sums.Loss / p.sums.Weight
	p.gap, err = j.gap(u, &p.sums)
	return err
}

// visitStart moves p to the plainest model.
func (j *job) visitStart(p *point) error {
	u := j.start()
	return j.visit(p, u, j.flat-floats.Dot(j.centre, j.weights(u)))
}

// settle is visit with the best intercept for u, starting from a guess.
func (j *job) settle(p *point, u []float64, intercept float64) error {
	if err := j.visit(p, u, intercept); err != nil {
		return err
	}
	return j.balance(p)
}

// balance gives p the best intercept for its weights.
func (j *job) balance(p *point) error {
	const slowPass = 1 << 24 // multiplications; a pass that takes time must change a digit that shows
	level := 1e-11
	if j.rows.len()*j.rows.rowCost() > slowPass {
		level = 1e-6
	}
	if j.NoIntercept || math.Abs(p.sums.Slope) <= level*p.sums.SignedSlope {
		return nil
	}
	shift, err := line{sweeper: &j.sweeper, criterion: j.criterion, rows: &j.rows, scores: p.scores}.bestShift()
	if err != nil {
		return err
	}
	return j.visit(p, p.u, p.intercept+shift)
}

type logbook = solver.Recorder[Progress]

func (j *job) record(p *point) {
	if l := j.log; l != nil && j.settings.Trace {
		l.Record(Progress{l.Iterations, l.Samples, p.objective, p.gap, l.Elapsed()})
	}
}

func (j *job) progress(stage string, done float64) {
	if j.log != nil {
		monitor.From(j.ctx).Progress(stage, min(1, max(0, done)))
	}
}
