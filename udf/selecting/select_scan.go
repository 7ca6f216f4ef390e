package selecting

import (
	"context"
	"errors"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/selection"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// usersScan is what the groups of a scan of (user, item, value) rows share.
type usersScan struct {
	collect   arrowio.RatingsOptions
	objective selection.Objective
	users     *call.Users
	shape     *bridge.Shape
	// watch sees the source's items.
	watch func(items arrow.Array, from, to int)
}

func newUsersScan(o *call.Options, collect arrowio.RatingsOptions) (s *usersScan, err error) {
	s = &usersScan{collect: collect, shape: bridge.NewShape(o)}
	s.objective = call.ParseObjective(o, &s.collect)
	s.users, err = call.ParseUsers(o)
	return s, err
}

// usersSink is a group's rows.
type usersSink struct {
	bridge.Ratings
	scan  *usersScan
	names call.ColumnNames
}

func (s *usersScan) newSink(names call.ColumnNames) (usersSink, error) {
	if _, given := names["value"]; !given && s.objective.Kind == selection.Distance {
		return usersSink{}, errors.New("objective := 'distance' needs a third column, with the distances")
	}
	return usersSink{bridge.NewRatings(s.collect, names), s, names}, nil
}

func (s *usersSink) See(batch arrow.RecordBatch, from, to int) {
	if s.scan.watch(batch.Column(1), from, to); s.scan.collect.Graph {
		s.scan.watch(batch.Column(0), from, to)
	}
}

// finish ends the collection, and tells the user of what may not be as they meant.
func (s *usersSink) finish(ctx context.Context, moreItems ...string) (*arrowio.Ratings, error) {
	r, err := s.Finish(ctx, moreItems...)
	if err != nil {
		return nil, err
	}
	s.scan.shape.Note(ctx, s.names, r)
	if count, example := r.Dropped(); count > 0 && s.scan.users == nil {
		monitor.Noticef(ctx, "left out %d of the users, such as %q, whose every row has a NULL: "+
			"to count them as served by nothing, pass the table of all the users as users", count, example)
	}
	return r, nil
}

func groupOf(ctx context.Context) *string {
	if group := bridge.GroupOf(ctx); group.Valid {
		return &group.Text
	}
	return nil
}

// ratedItems is a set function with the ids of its users and items. Without users it has no function.
type ratedItems struct {
	*arrowio.Ratings
	function selection.Function
	absent   call.Absent
}

func (s *usersSink) function(ctx context.Context, moreItems ...string) (g *ratedItems, err error) {
	g = new(ratedItems)
	if g.Ratings, err = s.finish(ctx, moreItems...); err != nil || g.Users == 0 {
		return g, err
	}
	if users := s.scan.users; users != nil {
		_, weighted := s.names["weight"]
		if g.absent, err = users.Join(groupOf(ctx), g.Ratings, weighted); err != nil {
			return nil, err
		}
	}
	g.function, err = selection.FromRatings(ctx, &g.Table, s.scan.objective)
	return g, err
}

func (g *ratedItems) userName(user int) string { return g.absent.Name(g.Ratings, user) }

func scanRatings(ctx context.Context, o *call.Options) (func(call.ColumnNames) (*selectSink, error), error) {
	scan, err := newUsersScan(o, arrowio.RatingsOptions{Sample: o.Int("sample"), Seed: o.Seed()})
	if err != nil {
		return nil, err
	}
	candidates, err := call.ParseCandidates(o)
	if err != nil {
		return nil, err
	}
	candidates.NoteJoinedTags(ctx)
	scan.watch = candidates.See
	audited := o.Audits()
	return func(names call.ColumnNames) (*selectSink, error) {
		sink, err := scan.newSink(names)
		sink.Audited = audited
		return &selectSink{usersSink: sink, candidates: candidates}, err
	}, nil
}

// selectSink is a group's ratings, on their way to becoming a set function.
type selectSink struct {
	usersSink
	candidates *call.Candidates
	ground     bridge.Prepared[*ratedItems]
}

func (s *selectSink) Merge(other *selectSink) error { return s.Ratings.Merge(other.RatingsCollector) }

func (s *selectSink) prepare(ctx context.Context) (*ratedItems, error) {
	return s.ground.Get(func() (*ratedItems, error) {
		if err := s.candidates.CheckSeen(); err != nil {
			return nil, err
		}
		g, err := s.function(ctx, slices.Concat(s.candidates.IDs, s.candidates.Include, s.candidates.Constrained())...)
		if err == nil {
			s.candidates.NoteNearMiss(ctx, g.Table.Items, g.ItemID)
		}
		return g, err
	})
}

func (s *selectSink) problem(c *call.SelectCall, g *ratedItems) selection.Problem {
	n := g.Table.Items
	return selection.Problem{Function: g.function, Limits: s.candidates.Limits(c, n, g.FindItem),
		Bonus: s.candidates.Numbered(s.candidates.Bonuses, n, g.FindItem), Name: quotedID(g.ItemID), UserName: g.userName}
}
