package job

import (
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"

	"github.com/duckwolfe/duckwolfe/cluster/internal/flow"
	"github.com/duckwolfe/duckwolfe/cluster/internal/shards"
	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/training"
	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// solveJob fits on a sample of the rows, and then measures the model on all of them.
type solveJob struct {
	*job
	reading training.Options
	call    *call.FitCall
	// ignored are the columns that are left out for not being numeric.
	ignored []string
}

func (j *job) solveSteps(o *call.Options) (steps []flow.Step, err error) {
	s := &solveJob{job: j, reading: training.Options{Target: o.Text("target"), Weight: o.Text("weight_col"),
		Features: o.Texts("features"), Classify: fit.Loss(o.Text("loss")).Classifies(), Positive: o.Positive(),
		Sample: j.sampleSize, Seed: j.seed}}
	if fit.Loss(o.Text("loss")) == fit.Softmax {
		return nil, fmt.Errorf("the loss %s is not supported on a cluster: fit each class against the rest, or a sample on one machine", fit.Softmax)
	}
	if s.call, err = call.ParseFitCall(o); err != nil {
		return nil, err
	}
	if err := s.findColumns(o); err != nil {
		return nil, err
	}
	tree, samples := mergeTree("sample", taskLevels, s.mergeSamples)
	steps = slices.Concat([]flow.Step{{Name: "sample", From: tasksStep, Do: s.sample}}, tree, []flow.Step{{Name: "fit", From: samples, Do: s.fit}})
	model := "fit"
	for round := 1; round <= s.rounds(); round++ {
		sum, adjust := fmt.Sprint("sum", round), fmt.Sprint("adjust", round)
		tree, sums := mergeTree(sum, taskLevels, mergeSums)
		steps = slices.Concat(steps, []flow.Step{{Name: sum, From: tasksStep, Side: model, Do: s.sum}}, tree,
			[]flow.Step{{Name: adjust, From: sums, Side: model, Do: s.adjust}})
		model = adjust
	}
	return append(steps, flow.Step{Name: "write", From: model, Do: s.report}), nil
}

// findColumns lists those to read in the files' order, which is that of the weights in SQL.
func (s *solveJob) findColumns(o *call.Options) error {
	request := o.Request("source")
	if _, err := request.Resolve(s.first.Schema.Fields()); err != nil {
		return err
	}
	for _, role := range request.Roles() {
		for _, name := range request.Named[role.Option] {
			if role.Place != call.RowNumber {
				s.columns = append(s.columns, naming.Index(shards.Names(s.first.Schema), name))
			}
		}
	}
	for at, field := range s.first.Schema.Fields() {
		switch {
		case s.reading.Features != nil || slices.Contains(s.columns, at):
		case training.IsFeature(field.Type):
			s.columns = append(s.columns, at)
		default:
			s.ignored = append(s.ignored, field.Name)
		}
	}
	slices.Sort(s.columns)
	s.columns = slices.Compact(s.columns)
	return nil
}

// eachPage reads the task in a call.
func (s *solveJob) eachPage(ctx context.Context, call *flow.Call, scan *training.Scan, add func(*training.Page) error) error {
	t, err := decode[task](call.Messages[0])
	if err != nil {
		return err
	}
	scan.PartOf(t.InputRows)
	return s.read(ctx, call.Key, t, func(batch arrow.RecordBatch, position int64) error {
		columns := slices.Clone(batch.Columns())
		for i, values := range columns {
			if values.DataType().ID() == arrow.DECIMAL128 { // as a class, 1.50 is 1.5 on one machine
				columns[i], _ = shards.Doubles(values) // which takes any number
			}
		}
		return scan.ReadRecord(ctx, shards.Batch(shards.Names(batch.Schema()), columns), position, add)
	})
}

func (s *solveJob) sample(ctx context.Context, call *flow.Call) error {
	scan := training.NewScan(s.reading)
	sample := scan.NewSample()
	err := s.eachPage(ctx, call, scan, func(page *training.Page) error {
		sample.Add(page, 0, page.Len())
		return nil
	})
	if err != nil {
		return err
	}
	saved, err := sample.MarshalBinary()
	if err == nil {
		call.Send(call.Key/fanIn, saved)
	}
	return err
}

func (s *solveJob) gather(messages [][]byte) (*training.Scan, *training.Sample, error) {
	scan := training.NewScan(s.reading)
	merged := scan.NewSample()
	for i, message := range messages {
		sample, err := scan.Load(message)
		if err != nil {
			return nil, nil, err
		}
		merged.Merge(sample)
		messages[i] = nil
	}
	return scan, merged, nil
}

func (s *solveJob) mergeSamples(_ context.Context, messages [][]byte) ([]byte, error) {
	_, merged, err := s.gather(messages)
	if err != nil {
		return nil, err
	}
	return merged.MarshalBinary()
}

// fit solves on the merged sample.
func (s *solveJob) fit(ctx context.Context, call *flow.Call) error {
	ctx = withNotices(ctx, s.call.Idle...)
	scan, sample, err := s.gather(call.Messages)
	if err != nil {
		return err
	}
	rows, summary, err := sample.Finish(ctx)
	if err != nil {
		return err
	}
	flow.Count(ctx, RowsSkipped, int64(summary.Skipped))
	flow.Count(ctx, "rows_sampled", int64(summary.Held))
	m := model{Schema: scan.Schema(), Summary: summary, Settled: summary.Held == 0}
	if summary.Held > 0 {
		problem, err := s.call.ProblemFor(summary.Features)
		if err != nil {
			return err
		}
		if m.Fit, err = fit.Solve(ctx, rows, problem, s.call.Settings); err != nil {
			return err
		}
		m.Trial = m.Fit.Intercept
		s.warn(ctx, m.Fit)
	}
	call.Send(0, encode(m))
	return nil
}

func (s *solveJob) warn(ctx context.Context, result fit.Result) {
	if s.ignored != nil {
		log.Warnf(ctx, "left out the columns that are not numeric: %q", s.ignored)
	}
	if s.call.Problem.Radius == 0 && result.Radius > 0 {
		log.Warnf(ctx, "no radius was given, so the gap speaks of the radius %v", result.Radius)
	}
	if result.Status != fit.Converged {
		log.Warnf(ctx, "the fit to the sample stopped short of tol, with objective %.6g and gap %.3g", result.Objective, result.Gap)
	}
}

// report writes the rows of sfw_solve.
func (s *solveJob) report(ctx context.Context, call *flow.Call) error {
	m, err := decode[model](call.Messages[0])
	if err != nil {
		return err
	}
	features, weights, gap := m.Summary.Features, m.Fit.Weights, 0.0
	if m.Summary.Held > 0 {
		problem, err := s.call.ProblemFor(features)
		if err != nil {
			return err
		}
		if gap, err = problem.Gap(ctx, m.Fit, m.Sums); err != nil {
			return err
		}
		if !problem.NoIntercept {
			features, weights = append(features, training.Intercept), append(weights, m.Fit.Intercept)
		}
	}
	for i := range weights {
		weights[i] += 0 // −0 becomes 0
	}
	n := len(features)
	number := func(x float64) arrow.Array { return doubles(slices.Repeat([]float64{x}, n)) }
	text := func(t string) arrow.Array { return texts(slices.Repeat([]string{t}, n)...) }
	negative, positive := nullTexts(n), nullTexts(n)
	if classes := m.Summary.Classes; classes != nil {
		negative, positive = text(classes[0]), text(classes[1])
	}
	return s.write(ctx, []string{"feature", "weight", "objective", "gap", "loss", "negative_class", "positive_class"},
		texts(features...), doubles(weights), number(m.Sums.Loss/m.Sums.Weight), number(gap), text(string(s.call.Problem.Loss)), negative, positive)
}
