package job

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/cluster/internal/flow"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

// selectJob picks on a sample of the users, and then audits the picks on all of them.
type selectJob struct {
	*job
	format     ratingsFormat
	collect    arrowio.RatingsOptions
	objective  selection.Objective
	call       *call.SelectCall
	candidates *call.Candidates
	shape      call.Shape
	// partitions is 0 unless the user gave it.
	partitions int
	// namesItems is true if the call has ids to match with the input's, and matched once that is done.
	namesItems, matched bool
}

func (j *job) selectSteps(o *call.Options) (_ []flow.Step, err error) {
	s := &selectJob{job: j, collect: arrowio.RatingsOptions{Sample: j.sampleSize, Seed: j.seed}}
	if selection.Kind(o.Text("objective")).Needs().Graph {
		return nil, fmt.Errorf("the objective %s needs the whole graph on one machine, and cannot be sampled: use scg_select", o.Text("objective"))
	}
	if selection.Kind(o.Text("objective")) == selection.Distance {
		return nil, errors.New("the objective distance is not for a cluster, whose proof needs values of which more is better: use scg_select")
	}
	s.objective, s.partitions = call.ParseObjective(o, &s.collect), o.Int("partitions")
	if s.call, err = call.ParseSelectCall(o); err != nil {
		return nil, err
	}
	if s.format, j.columns, err = findRatings(j.first, o); err != nil {
		return nil, err
	}
	s.shape = call.NewShape(o)
	if s.candidates, err = call.ParseCandidates(o); err != nil {
		return nil, err
	}
	if err := s.checkListed(); err != nil {
		return nil, err
	}
	s.namesItems = s.candidates.Given || o.Given("include") || o.Given("exclude")
	sampleTree, samples := mergeTree("sample", taskLevels, s.mergeSamples)
	auditTree, audits := mergeTree("audit", taskLevels+1, mergeAudits)
	return slices.Concat(
		[]flow.Step{{Name: "sample", From: tasksStep, Do: s.sample}},
		sampleTree,
		[]flow.Step{
			{Name: "pick", From: samples, Do: s.pick},
			{Name: "scatter", From: tasksStep, Do: s.scatter},
			{Name: "audit", From: "scatter", Side: "pick", Do: s.audit},
		},
		auditTree,
		[]flow.Step{{Name: "write", From: audits, Side: "pick", Do: s.report}},
	), nil
}

// listed are the ids that are items even if no row has them.
func (s *selectJob) listed() []string { return slices.Concat(s.candidates.IDs, s.candidates.Include) }

// sample keeps the users of a task who have the lowest hashes. Whoever is among
// the lowest of the whole input is among the lowest of every task that has rows
// of theirs, so samples merge by being sampled again.
func (s *selectJob) sample(ctx context.Context, call *flow.Call) error {
	t, err := decode[task](call.Messages[0])
	if err != nil {
		return err
	}
	collector, census := arrowio.NewRatingsCollector(s.collect), new(itemCensus)
	err = s.read(ctx, call.Key, t, func(batch arrow.RecordBatch, _ int64) (err error) {
		if batch, err = s.format.convert(batch); err != nil {
			return err
		}
		if s.namesItems {
			if err := census.add(batch.Column(itemColumn)); err != nil {
				return err
			}
		}
		return collector.Add(batch, 0, int(batch.NumRows()))
	})
	if err != nil {
		return err
	}
	ratings, err := s.finish(ctx, collector, s.collect)
	if err == nil {
		call.Send(call.Key/fanIn, withItems(census.texts(), s.format.encode(ratings)))
	}
	return err
}

func (s *selectJob) mergeSamples(ctx context.Context, samples [][]byte) ([]byte, error) {
	items := takeItems(samples)
	ratings, err := s.gather(ctx, samples, s.collect)
	if err != nil {
		return nil, err
	}
	return withItems(items, s.format.encode(ratings)), nil
}

// gather collects encoded rows.
func (s *selectJob) gather(ctx context.Context, messages [][]byte, options arrowio.RatingsOptions, moreItems ...string) (*arrowio.Ratings, error) {
	collector := arrowio.NewRatingsCollector(options)
	for i, message := range messages {
		if err := s.format.decode(collector, message); err != nil {
			return nil, err
		}
		messages[i] = nil
	}
	return s.finish(ctx, collector, options, moreItems...)
}

// finish refuses rows that lost users to the limit on memory, which would not merge.
func (s *selectJob) finish(ctx context.Context, c *arrowio.RatingsCollector, options arrowio.RatingsOptions, moreItems ...string) (*arrowio.Ratings, error) {
	switch r, err := c.Finish(ctx, moreItems...); {
	case err != nil || !r.Sampled || r.Table.Users == options.Sample:
		return r, err
	case options.Sample == 0:
		return nil, errors.New("a partition has more rows than one worker can hold: raise partitions")
	default:
		return nil, fmt.Errorf("%d users have more rows than one worker can hold: lower sample to below %d", options.Sample, r.Table.Users)
	}
}

// problem takes the rows away from the ratings.
func (s *selectJob) problem(ctx context.Context, r *arrowio.Ratings) (p selection.Problem, err error) {
	p.Limits = s.candidates.Limits(s.call, r.Table.Items, r.FindItem)
	p.Name = func(item int) string { return strconv.Quote(r.ItemID(item)) }
	p.Function, err = selection.FromRatings(ctx, &r.Table, s.objective)
	return p, err
}

// pick solves on the merged sample, and sends the ids of the picks in order.
func (s *selectJob) pick(ctx context.Context, call *flow.Call) error {
	items := takeItems(call.Messages)
	if err := s.matchItems(items); err != nil {
		return err
	}
	ratings, err := s.gather(ctx, call.Messages, s.collect, s.listed()...)
	if err != nil {
		return err
	}
	var picks []string
	if ratings.Users > 0 {
		ctx := withNotices(ctx, append(s.shape.OfNames(s.format.names), s.shape.OfRows(s.format.names)(ratings), s.call.Idle)...)
		problem, err := s.problem(ctx, ratings)
		if err != nil {
			return err
		}
		result, err := selection.Solve(ctx, problem, s.call.Settings)
		if err != nil {
			return err
		}
		for _, pick := range result.Picks {
			picks = append(picks, ratings.ItemID(pick.Item))
		}
	}
	flow.Count(ctx, "users_sampled", int64(ratings.Table.Users))
	call.Send(0, encode(choice{picks, items}))
	return nil
}
