package udf

import (
	"context"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/params"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

func init() {
	layouts["select"] = ratingsLayout
	defineScan("select", func(_ context.Context, o *options) (func(columnNames) (*selectSink, error), error) {
		scan := &ratingsScan{options: arrowio.RatingsOptions{Sample: o.Sample(), Seed: o.Seed()}}
		objective := params.ParseObjective(o, &scan.options)
		items, err := params.ParseCandidates(o)
		return func(names columnNames) (*selectSink, error) {
			return &selectSink{ratingsSink: scan.newSink(names), objective: objective, candidates: items}, nil
		}, err
	})
}

// selectSink is a group's ratings, on their way to becoming a set function.
type selectSink struct {
	*ratingsSink
	objective  selection.Objective
	candidates *params.Candidates
	ground     prepared[*ratedItems]
}

func (s *selectSink) Add(batch arrow.RecordBatch, from, to int) error {
	seeItems(s.candidates.See, s.objective, batch, from, to)
	return s.ratingsSink.Add(batch, from, to)
}

// seeItems shows the columns that hold items: in a cut, both ends of an edge.
func seeItems(see func(items arrow.Array, from, to int), objective selection.Objective, batch arrow.RecordBatch, from, to int) {
	see(batch.Column(1), from, to)
	if objective.Kind == selection.Cut {
		see(batch.Column(0), from, to)
	}
}

func (s *selectSink) Merge(other *selectSink) error { return s.ratingsSink.Merge(other.ratingsSink) }

// ratedItems is a set function with the ids of its items.
type ratedItems struct {
	*arrowio.Ratings
	function selection.Function
}

func (s *selectSink) prepare(ctx context.Context) (*ratedItems, error) {
	return s.ground.get(func() (*ratedItems, error) {
		if err := s.candidates.CheckSeen(); err != nil {
			return nil, err
		}
		ratings, err := s.finish(ctx, slices.Concat(s.candidates.IDs, s.candidates.Include)...)
		if err != nil || ratings.Users == 0 {
			return &ratedItems{Ratings: ratings}, err
		}
		function, err := selection.FromRatings(ctx, &ratings.Table, s.objective)
		return &ratedItems{ratings, function}, err
	})
}
