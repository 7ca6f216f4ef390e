package job

import (
	"context"
	"math"

	"github.com/duckwolfe/duckwolfe/cluster/internal/flow"
	"github.com/duckwolfe/duckwolfe/internal/ingest/training"
	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// The later passes of a fit sum the loss and its gradient over all rows. The
// Frank-Wolfe gap needs the intercept that is best for all of them, not just for
// the sample, so each pass but the last is followed by a Newton step on it.

// model is a fit on its way through those passes.
type model struct {
	Schema  training.Schema
	Summary training.Summary
	// Fit has the best intercept measured so far, and Sums are those of all rows there.
	Fit  fit.Result
	Sums fit.Sums
	// Trial is the intercept to measure next, unless the model is Settled.
	Trial   float64
	Settled bool
}

// rounds is the most passes that measure. The gap is valid after any number of them.
func (s *solveJob) rounds() int {
	switch {
	case s.call.Problem.NoIntercept:
		return 1
	case s.call.Problem.Loss == fit.Squared: // one step is exact
		return 2
	}
	return 4
}

func (s *solveJob) sum(ctx context.Context, call *flow.Call) error {
	m, err := decode[model](call.Side)
	if err != nil {
		return err
	}
	var total fit.Sums
	if !m.Settled {
		if total, err = s.sumTask(ctx, call, m); err != nil {
			return err
		}
	}
	call.Send(call.Key/fanIn, encode(total))
	return nil
}

func (s *solveJob) sumTask(ctx context.Context, call *flow.Call, m model) (total fit.Sums, err error) {
	reading := s.reading
	reading.Sample, reading.Streaming = 0, true
	scan := training.NewScan(reading)
	if err := scan.Follow(m.Schema); err != nil {
		return total, err
	}
	m.Fit.Intercept = m.Trial
	err = s.eachPage(ctx, call, scan, func(page *training.Page) error {
		rows := scan.Rows(page)
		if len(rows.Target) == 0 {
			return nil
		}
		sums, err := s.call.Problem.Sum(ctx, rows, m.Fit)
		addSums(&total, sums)
		return err
	})
	return total, err
}

// addSums passes over empty sums, which would fix the length of the gradient at 0.
func addSums(total *fit.Sums, sums fit.Sums) {
	if len(sums.Gradient) > 0 {
		total.Add(sums)
	}
}

func totalSums(messages [][]byte) (total fit.Sums, err error) {
	for _, message := range messages {
		sums, err := decode[fit.Sums](message)
		if err != nil {
			return total, err
		}
		addSums(&total, sums)
	}
	return total, nil
}

func mergeSums(_ context.Context, messages [][]byte) ([]byte, error) {
	total, err := totalSums(messages)
	return encode(total), err
}

func (s *solveJob) adjust(_ context.Context, call *flow.Call) error {
	m, err := decode[model](call.Side)
	if err != nil {
		return err
	}
	sums, err := totalSums(call.Messages)
	if err != nil {
		return err
	}
	if !m.Settled {
		m.step(sums)
	}
	call.Send(0, encode(m))
	return nil
}

// step takes the sums at the trial intercept, and chooses the next one.
func (m *model) step(sums fit.Sums) {
	const rounding, level = 1e-12, 1e-9
	if m.Sums.Weight > 0 && sums.Loss > m.Sums.Loss*(1+rounding) { // it went too far
		m.Trial = (m.Trial + m.Fit.Intercept) / 2
		return
	}
	m.Fit.Intercept, m.Sums = m.Trial, sums
	m.Trial -= sums.Slope / sums.Curvature
	m.Settled = math.Abs(sums.Slope) <= level*sums.SignedSlope || math.IsInf(m.Trial, 0)
}
