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
func (j *job) warmUp(u []float64, intercept float64) (*point, error) {
	const roughTolerance = 1e-2
	expected := 0.0
	if stride := j.roughStride(j.features); stride > 1 {
		rough := j.on(j.ctx, j.rows.every(stride))
		p, err := rough.warmUp(u, intercept)
		if err == nil {
			_, err = rough.improve(p, roughTolerance, 10)
		}
		if err != nil {
			return nil, err
		}
		u, intercept, expected = p.u, p.intercept, p.objective
	}
	var warm, cold point
	if err := j.visit(&warm, u, intercept); err != nil || warm.objective <= 2*expected {
		return &warm, err
	}
	// SFW's long steps overshoot on badly scaled features, and a share may lack the rare rows.
	if err := j.visitStart(&cold); err != nil || cold.objective <= warm.objective {
		return &cold, err
	}
	return &warm, nil
}

const mostNewtonSteps = 500

// finish improves p until it has converged with the best intercept, or cannot.
func (j *job) finish(p *point, tolerance float64) (status Status, err error) {
	j.record(p)
	for range 3 {
		if status, err = j.improve(p, tolerance, mostNewtonSteps); err == nil {
			err = j.balance(p)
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
func (j *job) improve(p *point, tolerance float64, steps int) (Status, error) {
	const patience, slowAfter = 4, 30
	var trial point
	firstGap, leastGap, idle, need := p.gap, p.gap, 0, accuracy{rough: true}
	for step := 0; !j.converged(p, tolerance); step++ {
		switch {
		case idle == patience:
			return Stalled, nil
		case step == steps:
			return IterationLimit, nil
		}
		objective, gap := p.objective, p.gap
		if err := j.newtonStep(p, &trial, need); err != nil {
			return "", err
		}
		if idle++; p.gap < 0.9*leastGap || p.objective < objective*(1-1e-12) {
			idle = 0
		}
		leastGap = min(leastGap, p.gap)
		need = accuracy{rough: need.rough && (step == 0 || need.stale || p.gap < gap/2), stale: p.gap < gap/8, slow: step >= slowAfter}
		j.log.Count(1, j.rows.len())
		j.record(p)
		j.progress("finish", math.Log(firstGap/leastGap)/math.Log(firstGap/(tolerance*p.objective+j.negligible)))
	}
	return Converged, nil
}

// newtonStep moves p to the minimum of the loss's quadratic model, or towards it
// for as long as the loss falls.
func (j *job) newtonStep(p, trial *point, need accuracy) error {
	u, intercept, err := j.newtonTarget(p, need)
	if err == nil {
		err = j.visit(trial, u, intercept)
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
	u = slices.Clone(p.u)
	for i, to := range trial.u {
		u[i] += share * (to - u[i])
	}
	return j.visit(p, u, p.intercept+share*(intercept-p.intercept))
}
