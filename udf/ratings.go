package udf

import (
	"cmp"
	"context"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
)

// ratingsLayout is a source of (user, item, value) rows.
var ratingsLayout = layout{"source", []role{
	{"user", "user_col", asID, byPosition},
	{"item", "item_col", asID, byPosition},
	{"value", "value_col", asNumber, byPositionOrOne},
	{"weight", "weight_col", asNumber, onlyIfNamed},
}}

// ratingsScan is what the sinks of one scan of ratings share.
type ratingsScan struct {
	options arrowio.RatingsOptions
	users   string // what a notice calls them, if not users
}

func (s *ratingsScan) newSink(names columnNames) *ratingsSink {
	options := s.options
	options.Names = names
	return &ratingsSink{arrowio.NewRatingsCollector(options), cmp.Or(s.users, "users")}
}

// ratingsSink collects one group's ratings.
type ratingsSink struct {
	collector *arrowio.RatingsCollector
	users     string
}

func (s *ratingsSink) Add(batch arrow.RecordBatch, from, to int) error {
	return s.collector.Add(batch, from, to)
}

func (s *ratingsSink) Merge(other *ratingsSink) error { return s.collector.Merge(other.collector) }

// finish ends the collection, once, and tells the user what was left out.
func (s *ratingsSink) finish(ctx context.Context, moreItems ...string) (*arrowio.Ratings, error) {
	r, err := s.collector.Finish(ctx, moreItems...)
	if err != nil {
		return nil, err
	}
	noteSkipped(ctx, r.Skipped, r.Rows)
	if r.Sampled {
		monitor.Noticef(ctx, "sampled %d of about %d %s; the answer and its proof speak of the sample", r.Table.Users, r.Users, s.users)
	}
	return r, nil
}

// noRows is the status of a solve whose every row was skipped.
const noRows = "no_rows"

func noteSkipped(ctx context.Context, skipped, rows int) {
	if skipped > 0 {
		monitor.Noticef(ctx, "skipped %d of %d rows that have a NULL", skipped, rows)
	}
}

// prepared is a value that is made from a sink once, however many solves use it.
type prepared[T any] struct {
	once  sync.Once
	value T
	err   error
}

func (p *prepared[T]) get(prepare func() (T, error)) (T, error) {
	p.once.Do(func() {
		p.err = errInternal // stays if prepare panics
		p.value, p.err = prepare()
	})
	return p.value, p.err
}
