package bridge

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
)

// Ratings is the part of a sink that collects (user, item, value) rows.
type Ratings struct {
	*arrowio.RatingsCollector
	Users   string // what a notice calls them, if not users
	Audited bool   // a second scan will speak for those who are not sampled
}

func NewRatings(options arrowio.RatingsOptions, names call.ColumnNames) Ratings {
	options.Names = names
	return Ratings{RatingsCollector: arrowio.NewRatingsCollector(options)}
}

// Finish ends the collection, once, and tells the user what was left out.
func (s Ratings) Finish(ctx context.Context, moreItems ...string) (*arrowio.Ratings, error) {
	r, err := s.RatingsCollector.Finish(ctx, moreItems...)
	if err != nil {
		return nil, err
	}
	NoteSkipped(ctx, r.Skipped, r.Rows)
	if r.Sampled && !s.Audited {
		NoteCounts(ctx, "sampled %d of about %d %s; the answer and its proof speak of the sample", r.Table.Users, r.Users, cmp.Or(s.Users, "users"))
	}
	return r, nil
}

// Shape tells the user, once for a scan, of the signs that its source is in another shape.
type Shape struct {
	call.Shape
	names, prepare sync.Once
	ofRows         func(*arrowio.Ratings) string
	rows           atomic.Bool
}

func NewShape(o *call.Options) *Shape { return &Shape{Shape: call.NewShape(o)} }

// Note looks at the names of the columns and at a group's rows, which it must still have.
func (s *Shape) Note(ctx context.Context, names call.ColumnNames, r *arrowio.Ratings) {
	s.names.Do(func() {
		for _, notice := range s.OfNames(names) {
			monitor.From(ctx).Notice(notice)
		}
	})
	s.NoteRows(ctx, names, r)
}

// NoteRows looks only for a matrix with a column for each item, and for columns that should not be left unused.
func (s *Shape) NoteRows(ctx context.Context, names call.ColumnNames, r *arrowio.Ratings) {
	s.prepare.Do(func() { s.ofRows = s.OfRows(names) })
	if notice := s.ofRows(r); notice != "" && !s.rows.Swap(true) {
		monitor.From(ctx).Notice(notice)
	}
}
