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
	// Classes is the negative and the positive class under a two-class loss, and under softmax those of the weights.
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
		Classify: options.Problem.Loss.Classifies(), ManyClasses: options.Problem.Loss == fit.Softmax,
		Sample: options.Sample, Seed: options.Settings.Seed, Streaming: options.Stream})
	question := func(features []string) (fit.Problem, fit.Settings, error) {
		options.Problem.Names = features
		return options.Problem, options.Settings, nil
	}
	collector := scan.NewCollector(question)
	add := func(page *training.Page) error { return collector.Add(ctx, page, 0, page.Len()) }
	// Positions start as row_number() does, so that SQL draws the same sample.
	for position := int64(1); reader.Next(); position += reader.RecordBatch().NumRows() {
		if err := scan.ReadRecord(ctx, reader.RecordBatch(), position, add); err != nil {
			return nil, err
		}
	}
	if err := reader.Err(); err != nil && !errors.Is(err, io.EOF) { // the Parquet reader ends with EOF
		return nil, err
	}
	done, err := collector.Finish(ctx)
	if err != nil {
		return nil, err
	}
	if done.Held == 0 {
		return nil, errors.New("the reader has no row without a NULL")
	}
	result, err := done.Fit(ctx, question)
	if err != nil {
		return nil, err
	}
	return &Model{result, done.Features, done.Classes, done.Rows, done.Skipped, done.Held}, nil
}
