package selecting

import (
	"context"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/selection"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

func scanRatings(_ context.Context, o *call.Options) (func(call.ColumnNames) (*selectSink, error), error) {
	collect := arrowio.RatingsOptions{Sample: o.Int("sample"), Seed: o.Seed()}
	objective := call.ParseObjective(o, &collect)
	items, err := call.ParseCandidates(o)
	return func(names call.ColumnNames) (*selectSink, error) {
		return &selectSink{Ratings: bridge.NewRatings(collect, names), objective: objective, candidates: items}, nil
	}, err
}

// selectSink is a group's ratings, on their way to becoming a set function.
type selectSink struct {
	bridge.Ratings
	objective  selection.Objective
	candidates *call.Candidates
	ground     bridge.Prepared[*ratedItems]
}

func (s *selectSink) Add(batch arrow.RecordBatch, from, to int) error {
	seeItems(s.candidates.See, s.objective, batch, from, to)
	return s.Ratings.Add(batch, from, to)
}

// seeItems shows the columns that hold items: in a cut, both ends of an edge.
func seeItems(see func(items arrow.Array, from, to int), objective selection.Objective, batch arrow.RecordBatch, from, to int) {
	see(batch.Column(1), from, to)
	if objective.Kind == selection.Cut {
		see(batch.Column(0), from, to)
	}
}

func (s *selectSink) Merge(other *selectSink) error { return s.Ratings.Merge(other.RatingsCollector) }

// ratedItems is a set function with the ids of its items.
type ratedItems struct {
	*arrowio.Ratings
	function selection.Function
}

func (s *selectSink) prepare(ctx context.Context) (*ratedItems, error) {
	return s.ground.Get(func() (*ratedItems, error) {
		if err := s.candidates.CheckSeen(); err != nil {
			return nil, err
		}
		ratings, err := s.Finish(ctx, slices.Concat(s.candidates.IDs, s.candidates.Include)...)
		if err != nil || ratings.Users == 0 {
			return &ratedItems{Ratings: ratings}, err
		}
		function, err := selection.FromRatings(ctx, &ratings.Table, s.objective)
		return &ratedItems{ratings, function}, err
	})
}
