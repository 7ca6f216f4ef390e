package udf

import (
	"context"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

func init() {
	layouts["select"] = ratingsLayout
	defineScan("select", func(_ context.Context, o *options) (func(columnNames) (*selectSink, error), error) {
		scan := &ratingsScan{options: arrowio.RatingsOptions{Sample: o.sample(), Seed: o.seed()}}
		objective := parseObjective(o, &scan.options)
		items, err := parseCandidates(o)
		return func(names columnNames) (*selectSink, error) {
			return &selectSink{ratingsSink: scan.newSink(names), objective: objective, candidates: items}, nil
		}, err
	})
}

// parseObjective reads the objective, and sets what it needs of the collection.
func parseObjective(o *options, collect *arrowio.RatingsOptions) selection.Objective {
	objective := selection.Objective{
		Kind:  selection.Kind(o.choice("objective", "facility_location", "concave", "coverage", "probabilistic", "saturated", "cut")),
		Power: o.positive("power", 0),
		Cap:   o.positive("cap", 0),
	}
	if objective.Kind != selection.Concave {
		o.refuse("is only for objective := 'concave'", "power")
	}
	if objective.Kind != selection.Saturated {
		o.refuse("is only for objective := 'saturated'", "cap")
	}
	switch objective.Kind {
	case selection.Concave:
		if objective.Power > 1 {
			o.failf("power must be at most 1, or gains would grow instead of diminish; got %v", objective.Power)
		}
	case selection.Saturated:
		if !o.given("cap") {
			o.failf("objective := 'saturated' needs cap, the sum at which a user is satisfied")
		}
	case selection.Probabilistic:
		collect.Most = 1
	case selection.Cut:
		collect.Graph = true
		o.refuse("is not for objective := 'cut', which holds the whole graph", "sample")
		o.refuse("weighs users, but a cut has only edges, which value_col weighs", "weight_col")
	}
	return objective
}

// selectSink is a group's ratings, on their way to becoming a set function.
type selectSink struct {
	*ratingsSink
	objective  selection.Objective
	candidates *candidates
	ground     prepared[*ratedItems]
}

func (s *selectSink) Add(batch arrow.RecordBatch, from, to int) error {
	s.candidates.see(batch.Column(1), from, to)
	if s.objective.Kind == selection.Cut {
		s.candidates.see(batch.Column(0), from, to)
	}
	return s.ratingsSink.Add(batch, from, to)
}

func (s *selectSink) Merge(other *selectSink) error { return s.ratingsSink.Merge(other.ratingsSink) }

// ratedItems is a set function with the ids of its items.
type ratedItems struct {
	*arrowio.Ratings
	function selection.Function
}

func (s *selectSink) prepare(ctx context.Context) (*ratedItems, error) {
	return s.ground.get(func() (*ratedItems, error) {
		if err := s.candidates.checkSeen(); err != nil {
			return nil, err
		}
		ratings, err := s.finish(ctx, slices.Concat(s.candidates.ids, s.candidates.include)...)
		if err != nil || ratings.Users == 0 {
			return &ratedItems{Ratings: ratings}, err
		}
		function, err := selection.FromRatings(ctx, &ratings.Table, s.objective)
		return &ratedItems{ratings, function}, err
	})
}
