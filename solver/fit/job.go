package fit

import (
	"cmp"
	"context"
	"errors"
	"time"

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
	layout           *layout // nil unless the problem is joint
	// lasting says that the job will be fitted at many radii, which can share its Hessians.
	lasting bool
	// screened says that the features are the working set of a wider job.
	screened bool
	log      *logbook // nil for a job whose work is not reported
	carried
}

// carried is what one Newton step leaves for the next to reuse.
type carried struct {
	model    *newtonModel
	fresh    bool // the last step gained too little for its Hessian to serve again
	trial    point
	narrow   *screen
	heritage bequest // of a screen, until its first Hessian
	sketch   *sketch // of the rows of a lasting job that screens
}

// position is the variables of a model. No slice of one is ever written to again.
type position struct {
	u []float64
	// free are those that the domain does not limit. An intercept is there as a level: the score of the centre.
	free []float64
}

// point is a model and what one pass over the rows says of it.
type point struct {
	position
	w              []float64
	intercept      float64
	scores         []float64
	slopes, bends  []float64 // only of a joint model
	sums           Sums
	objective, gap float64
	sketched       bool // the gradient of some unused features is overstated
}

// form is the way from a position to the scores of the rows: [plain] or [joint].
type form interface {
	// visit moves p to a position.
	visit(p *point, to position) error
	// balance gives p the best free variables for its u.
	balance(p *point) error
	// newtonTarget minimises the quadratic model at p over the domain.
	newtonTarget(p *point, need accuracy) (position, error)
	// lossOn is the mean loss of other rows.
	lossOn(rows *Rows, p *point) (float64, error)
	// reported is the model in the features' own units.
	reported(p *point) (weights, intercepts []float64)
	// origin is the plainest model in the domain.
	origin() position
	follower() (follower, error)
}

func (j *job) form() form {
	if j.layout != nil {
		return joint{j}
	}
	return plain{j}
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
	if j.negligible = rounding; j.loss == Softmax {
		return nil
	}
	l := line{sweeper: &j.sweeper, criterion: j.criterion, rows: pilot, scores: make([]float64, pilot.len())}
	if !j.NoIntercept {
		if j.flat, err = l.bestShift(); err != nil {
			return err
		}
	}
	if !j.loss.Classifies() {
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
	other.sweeper, other.rows, other.carried, other.log, other.scratch = sweeper{ctx: ctx}, rows, carried{}, nil, nil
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
	// Newton's method gains nothing from SFW's start, so Auto takes those steps only if the settings speak of them.
	var err error
	reached := j.form().origin()
	if !j.settings.leaveTheSteps() || j.settings.Iterations > 0 {
		if reached, err = j.frankWolfe(); err != nil {
			return Result{}, err
		}
	}
	if j.settings.Method == Auto {
		p, err := j.warmUp(reached)
		if err != nil {
			return Result{}, err
		}
		status, err := j.finish(p, j.settings.Tolerance)
		return j.result(p, status), cmp.Or(err, j.admit(p.u))
	}
	p := new(point)
	if err := j.settle(p, reached); err != nil {
		return Result{}, err
	}
	j.record(p)
	if j.converged(p, j.settings.Tolerance) {
		return j.result(p, Converged), j.admit(p.u)
	}
	return j.result(p, IterationLimit), j.admit(p.u)
}

func (j *job) result(p *point, status Status) Result {
	r := Result{Objective: p.objective, Gap: p.gap, Radius: j.Radius,
		Deviations: j.deviations, Status: status, Iterations: j.log.Iterations, Trace: j.log.Points}
	if r.Weights, r.Intercepts = j.form().reported(p); j.loss != Softmax {
		r.Intercept, r.Intercepts = r.Intercepts[0], nil
	}
	if j.layout != nil {
		r.Deviations = j.layout.deviations
	}
	if j.features == 0 { // every feature is free
		r.Radius = 0
	}
	return r
}

func (j *job) converged(p *point, tolerance float64) bool {
	return p.gap <= tolerance*p.objective || min(p.gap, p.objective) <= j.negligible
}

// settle visits a position, and takes its free variables only as a guess at the best.
func (j *job) settle(p *point, at position) error {
	if err := j.form().visit(p, at); err != nil {
		return err
	}
	return j.form().balance(p)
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
