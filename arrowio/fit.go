package arrowio

import (
	"context"
	"errors"
	"io"

	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/ingest/training"
	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// FitOptions say which columns of a reader to fit a model to, and how. Names are
// matched without regard to case.
type FitOptions struct {
	Target string
	// Weight, if set, names the column of row weights.
	Weight string
	// Features lists columns of numbers, or of lists or maps of numbers. Nil
	// means every other such column.
	Features []string
	// Sample, if above 0, is the most rows to hold. Settings.Seed decides which.
	Sample int
	// Stream steps on the batches as they come, with a [fit.Stream].
	Stream bool

	Problem  fit.Problem
	Settings fit.Settings
}

// Model is a fit to the batches of a reader.
type Model struct {
	fit.Result
	// Features names the weights, as sfw_solve does.
	Features []string
	// Classes is the negative and the positive class under a two-class loss.
	Classes []string
	// Rows counts the reader's rows, with the Skipped ones that had a NULL.
	// Held of them were kept in memory.
	Rows, Skipped, Held int
}

// Fit is sfw_solve on all the batches of a reader.
func Fit(ctx context.Context, reader array.RecordReader, options FitOptions) (*Model, error) {
	if options.Sample < 0 || options.Sample > 0 && options.Stream {
		return nil, errors.New("the sample cannot be negative, and a stream takes none")
	}
	if err := options.Problem.Validate(); err != nil {
		return nil, err
	}
	scan := training.NewScan(training.Options{Target: options.Target, Weight: options.Weight, Features: options.Features,
		Classify: options.Problem.Loss.Classifies(), Sample: options.Sample, Seed: options.Settings.Seed, Streaming: options.Stream})
	solve := options.hold
	if options.Stream {
		solve = options.stream
	}
	result, summary, err := solve(ctx, scan, reader)
	if err != nil {
		return nil, err
	}
	if summary.Held == 0 {
		return nil, errors.New("the reader has no row without a NULL")
	}
	return &Model{result, summary.Features, summary.Classes, summary.Rows, summary.Skipped, summary.Held}, nil
}

func (o FitOptions) hold(ctx context.Context, scan *training.Scan, reader array.RecordReader) (result fit.Result, _ training.Summary, _ error) {
	sample := scan.NewSample()
	err := eachPage(ctx, scan, reader, func(page *training.Page) error {
		sample.Add(page, 0, page.Len())
		return nil
	})
	if err != nil {
		return result, training.Summary{}, err
	}
	rows, summary, err := sample.Finish(ctx)
	if err == nil && summary.Held > 0 {
		o.Problem.Names = summary.Features
		result, err = fit.Solve(ctx, rows, o.Problem, o.Settings)
	}
	return result, summary, err
}

func (o FitOptions) stream(ctx context.Context, scan *training.Scan, reader array.RecordReader) (fit.Result, training.Summary, error) {
	stream := scan.NewStream(func(features []string) (*fit.Stream, error) {
		o.Problem.Names = features
		return fit.NewStream(o.Problem, o.Settings)
	})
	if err := eachPage(ctx, scan, reader, func(page *training.Page) error { return stream.Add(ctx, page, 0, page.Len()) }); err != nil {
		return fit.Result{}, training.Summary{}, err
	}
	return stream.Finish(ctx)
}

func eachPage(ctx context.Context, scan *training.Scan, reader array.RecordReader, add func(page *training.Page) error) error {
	position := int64(1) // as row_number() counts, so that SQL draws the same sample
	for reader.Next() {
		if err := scan.ReadRecord(ctx, reader.RecordBatch(), position, add); err != nil {
			return err
		}
		position += reader.RecordBatch().NumRows()
	}
	if err := reader.Err(); err != nil && !errors.Is(err, io.EOF) { // the Parquet reader ends with EOF
		return err
	}
	return nil
}
