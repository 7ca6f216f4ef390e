package bridge

import (
	"cmp"
	"context"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
)

// Ratings is the part of a sink that collects (user, item, value) rows.
type Ratings struct {
	*arrowio.RatingsCollector
	Users string // what a notice calls them, if not users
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
	if r.Sampled {
		monitor.Noticef(ctx, "sampled %d of about %d %s; the answer and its proof speak of the sample", r.Table.Users, r.Users, cmp.Or(s.Users, "users"))
	}
	return r, nil
}
