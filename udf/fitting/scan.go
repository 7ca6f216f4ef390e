package fitting

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/training"
	"github.com/duckwolfe/duckwolfe/solver/fit"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// fitScan is what the sinks of one scan share.
type fitScan struct {
	*training.Scan
	ctx      context.Context
	started  time.Time
	named    []string // the columns that are features only if the call lists them
	streamed *fitCall // nil unless the rows are streamed
	audits   bool

	// A batch of interleaved groups reaches many sinks, and is decoded for the first.
	mu   sync.Mutex
	open atomic.Pointer[[]openPage]
}

type openPage struct {
	batch arrow.RecordBatch
	page  *training.Page
}

func openFitScan(ctx context.Context, o *call.Options) (func(call.ColumnNames) (*fitSink, error), error) {
	scan := &fitScan{ctx: ctx, started: time.Now(), audits: o.Audits()}
	scan.open.Store(new([]openPage))
	for _, a := range o.Function.Arguments {
		if a.Kind == call.ColumnName && !a.IsList {
			scan.named = append(scan.named, o.Texts(a.Name)...)
		}
	}
	options := training.Options{Classify: fit.Loss(o.Text("loss")).Classifies(), Sample: o.Int("sample"), Seed: o.Seed(),
		Features: o.Texts("features"), Streaming: o.Function.Has("stream") && o.Flag("stream"),
		Grouped: o.Given(call.PerOption), Encode: o.Flag("encode"),
		ManyClasses: fit.Loss(o.Text("loss")) == fit.Softmax, Positive: o.Positive(), Folded: o.Given("fold_col"),
		ManyPasses: o.Function == call.Path && fit.Loss(o.Text("loss")) != fit.Squared}
	if !o.Given("target") {
		return nil, call.ErrNoTarget
	}
	if options.Streaming {
		var err error
		if scan.streamed, err = parseFit(o); err != nil {
			return nil, err
		}
	}
	var named sync.Once
	return func(names call.ColumnNames) (*fitSink, error) {
		named.Do(func() {
			options.Target, options.Weight = names["target"], names["weight"]
			scan.Scan = training.NewScan(options)
		})
		return scan.newSink(), nil
	}, nil
}

func (s *fitScan) newSink() *fitSink {
	return &fitSink{scan: s, collector: s.NewCollector(s.streamed.question)}
}

func (s *fitScan) decode(batch arrow.RecordBatch) (*training.Page, error) {
	var b training.Batch
	for i, field := range batch.Schema().Fields() {
		switch values := batch.Column(i); field.Name {
		case "target":
			b.Target, b.TargetField = values, field
		case "weight":
			b.Weight = values
		case "fold":
			b.Fold = values
		case "position":
			if numbers, ok := values.(*array.Int64); ok {
				b.Positions = numbers.Values()
			}
		case "features":
			fields, columns := column.Fields(values)
			for j, field := range fields {
				if s.Features != nil || naming.Index(s.named, field.Name) < 0 {
					b.Fields, b.Columns = append(b.Fields, field), append(b.Columns, columns[j])
				}
			}
		}
	}
	if b.Target == nil {
		return nil, bridge.ErrInternal
	}
	return s.Decode(&b)
}

// pageOf decodes a batch on the first call for it.
func (s *fitScan) pageOf(batch arrow.RecordBatch) (*training.Page, error) {
	for _, open := range *s.open.Load() {
		if open.batch == batch {
			return open.page, nil
		}
	}
	page, err := s.decode(batch)
	if err == nil {
		s.changeOpen(func(pages []openPage) []openPage { return append(pages, openPage{batch, page}) })
	}
	return page, err
}

func (s *fitScan) closePage(page *training.Page) {
	s.changeOpen(func(pages []openPage) []openPage {
		return slices.DeleteFunc(pages, func(open openPage) bool { return open.page == page })
	})
	s.Release(page)
}

func (s *fitScan) changeOpen(change func([]openPage) []openPage) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open.Store(new(change(slices.Clone(*s.open.Load()))))
}

// fitSink takes one group's rows into a sample or a stream.
type fitSink struct {
	scan      *fitScan
	collector *training.Collector
	done      bridge.Prepared[*training.Collected]
}

func (s *fitSink) Add(batch arrow.RecordBatch, from, to int) error {
	page, err := s.scan.pageOf(batch)
	if err != nil {
		return err
	}
	err = s.collector.Add(s.scan.ctx, page, from, to)
	if to == page.Len() {
		s.scan.closePage(page)
	}
	return err
}

func (s *fitSink) Merge(other *fitSink) error {
	if s.scan != other.scan {
		return bridge.ErrInternal
	}
	return s.collector.Merge(s.scan.ctx, other.collector)
}

func (s *fitSink) finish(ctx context.Context) (*training.Collected, error) {
	return s.done.Get(func() (*training.Collected, error) {
		done, err := s.collector.Finish(ctx)
		if err != nil {
			return nil, err
		}
		for _, notice := range s.scan.LeftOut(&done.Summary) {
			monitor.Noticef(ctx, "%s", notice)
		}
		const manyClasses = 20
		if classes := len(done.Classes); classes > manyClasses && 2*classes > done.Held {
			monitor.Noticef(ctx, "%q has %d classes in %d rows, as if it were a number or an id: for a number, use the loss squared",
				s.scan.Target, classes, done.Held)
		}
		bridge.NoteSkipped(ctx, done.Skipped, done.Rows)
		if done.Sampled() && done.Streamed == nil && !s.scan.audits {
			bridge.NoteCounts(ctx, "sampled %d of %d rows; the objective and the gap speak of the sample", done.Held, done.Rows-done.Skipped)
		}
		return done, nil
	})
}
