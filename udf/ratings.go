package udf

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/monitor"
)

// ratingsLayout is a source of (user, item, value) rows.
var ratingsLayout = layout{"source", []role{
	{"user", "user_col", asID, byPosition},
	{"item", "item_col", asID, byPosition},
	{"value", "value_col", asNumber, byPositionOrOne},
	{"weight", "weight_col", asNumber, onlyIfNamed},
}}

// maxHeldRatings limits one scan, over all its groups and threads.
const maxHeldRatings = 500_000_000

// ratingsScan is what the sinks of one scan of ratings share.
type ratingsScan struct {
	options arrowio.RatingsOptions
	held    atomic.Int64
}

func (s *ratingsScan) newSink(names columnNames) *ratingsSink {
	options := s.options
	options.Names = names
	return &ratingsSink{scan: s, collector: arrowio.NewRatingsCollector(options)}
}

// ratingsSink collects one group's ratings.
type ratingsSink struct {
	scan      *ratingsScan
	collector *arrowio.RatingsCollector
	counted   int // its part of scan.held
}

func (s *ratingsSink) Add(batch arrow.RecordBatch, from, to int) error {
	if err := s.collector.Add(batch, from, to); err != nil {
		return err
	}
	// Counting in steps keeps the threads from fighting over the total.
	const step = 1024
	if change := s.collector.Held() - s.counted; change >= step || change < 0 {
		if s.counted += change; s.scan.held.Add(int64(change)) > maxHeldRatings {
			return fmt.Errorf("more than %d rows would be held at once: pass sample := n to keep n users of each group", maxHeldRatings)
		}
	}
	return nil
}

func (s *ratingsSink) Merge(other *ratingsSink) error {
	s.counted += other.counted
	return s.collector.Merge(other.collector)
}

// finish ends the collection, once, and tells the user what was left out.
func (s *ratingsSink) finish(ctx context.Context, moreItems ...string) (*arrowio.Ratings, error) {
	r, err := s.collector.Finish(ctx, moreItems...)
	if err != nil {
		return nil, err
	}
	if r.Skipped > 0 {
		monitor.Noticef(ctx, "skipped %d of %d rows that have a NULL", r.Skipped, r.Rows)
	}
	if r.Sampled {
		monitor.Noticef(ctx, "sampled %d of about %d users; the answer and its proof speak of the sample", r.Table.Users, r.Users)
	}
	return r, nil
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
