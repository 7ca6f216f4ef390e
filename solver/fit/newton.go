package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// thinning is the share of the rows, inverted, that a rough fit or a rough Hessian reads.
const thinning = 8

// roughStride is thinning if so few rows still tell enough of so many features, and else 1.
func (j *job) roughStride(features int) int {
	if j.rows.len()/thinning >= max(2048, 32*features) {
		return thinning
	}
	return 1
}

// warmUp finds a good start for Newton's method from SFW's model: the early
// steps are as good on a share of the rows as on all.
func (j *job) warmUp(from position) (*point, error) {
	expected := 0.0
	if stride := j.roughStride(j.features); stride > 1 {
		rough := j.on(j.ctx, j.rows.every(stride))
		p, err := rough.warmUp(from)
		if err == nil {
			_, err = rough.improve(p, goal{tolerance: 1e-2, mostSteps: 10})
		}
		if err != nil {
			return nil, err
		}
		from, expected = p.position, p.objective
	}
	var warm, cold point
	if err := j.form().visit(&warm, from); err != nil || warm.objective <= 2*expected {
		return &warm, err
	}
	// SFW's long steps overshoot on badly scaled features, and a share may lack the rare rows.
	if err := j.form().visit(&cold, j.form().origin()); err != nil || cold.objective <= warm.objective {
		return &cold, err
	}
	return &warm, nil
}

// goal is when Newton's method stops.
type goal struct {
	tolerance             float64
	leastSteps, mostSteps int
}

const mostNewtonSteps = 500

// finish improves p until it has converged with the best intercept, or cannot.
func (j *job) finish(p *point, tolerance float64) (status Status, err error) {
	j.record(p)
	for range 3 {
		if status, err = j.improve(p, goal{tolerance: tolerance, mostSteps: mostNewtonSteps}); err == nil {
			err = j.form().balance(p)
		}
		if err != nil {
			return "", err
		}
		j.record(p)
		if j.converged(p, tolerance) {
			return Converged, nil
		}
		if status != Converged {
			return status, nil
		}
	}
	return Stalled, nil
}

// improve takes Newton steps within the domain.
func (j *job) improve(p *point, g goal) (Status, error) {
	const patience, slowAfter, quick = 4, 30, 8
	firstGap, leastGap, idle, need := p.gap, p.gap, 0, accuracy{rough: true, stale: j.lasting && !j.fresh}
	for step := 0; step < g.leastSteps || !j.converged(p, g.tolerance); step++ {
		switch {
		case idle == patience:
			return Stalled, nil
		case step == g.mostSteps:
			return IterationLimit, nil
		}
		objective, gap := p.objective, p.gap
		screened, err := j.screenedStep(p, p.position, g)
		if err == nil && !screened {
			err = j.newtonStep(p, need)
		}
		if err != nil {
			return "", err
		}
		if idle++; p.gap < 0.9*leastGap || p.objective < objective*(1-1e-12) {
			idle = 0
		}
		leastGap, j.fresh = min(leastGap, p.gap), !(p.gap < gap/quick)
		need = accuracy{rough: need.rough && (step == 0 || need.stale || p.gap < gap/2), stale: !j.fresh, slow: step >= slowAfter}
		j.log.Count(1, j.rows.len())
		j.record(p)
		j.progress("finish", math.Log(firstGap/leastGap)/math.Log(firstGap/(g.tolerance*p.objective+j.negligible)))
	}
	return Converged, nil
}

// newtonStep moves p to the minimum of the loss's quadratic model, or towards it
// for as long as the loss falls.
func (j *job) newtonStep(p *point, need accuracy) error {
	trial := &j.trial
	target, err := j.form().newtonTarget(p, need)
	if err == nil {
		err = j.form().visit(trial, target)
	}
	if err != nil {
		return err
	}
	if trial.objective <= p.objective*(1+1e-14) {
		*p, *trial = *trial, *p
		j.caution /= 10
		return nil
	}
	j.caution = min(max(j.caution*10, 0.01*p.sums.Curvature/p.sums.Weight, 1e-12), 1)
	floats.Sub(trial.scores, p.scores)
	share, err := line{&j.sweeper, j.criterion, &j.rows, p.scores, trial.scores}.minimum(0, 1, 1e-9)
	if err != nil {
		return err
	}
	return j.form().visit(p, p.towards(target, share))
}

// towards is the position a share of the way to another.
func (p position) towards(other position, share float64) position {
	return position{towards(p.u, other.u, share), towards(p.free, other.free, share)}
}

func towards(from, to []float64, share float64) []float64 {
	from = slices.Clone(from)
	for i := range from {
		from[i] += share * (to[i] - from[i])
	}
	return from
}

// refit fits p again after the domain has changed, from a position within it.
func (j *job) refit(p *point, from position, g goal) (Status, error) {
	screened, err := j.screenedStep(p, from, g)
	switch {
	case err != nil:
	case screened:
		g.leastSteps = 0
	case p.scores != nil && slices.Equal(from.u, p.u) && slices.Equal(from.free, p.free):
		g.leastSteps, err = 1, j.judge(p)
	default:
		err = j.form().visit(p, from)
	}
	if err != nil {
		return "", err
	}
	return j.improve(p, g)
}
