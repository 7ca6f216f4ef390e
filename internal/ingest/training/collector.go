package training

import (
	"context"

	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// Question says what to fit, once the features have names.
type Question func(features []string) (fit.Problem, fit.Settings, error)

// Collector takes the pages of one group into a [Sample] or a [Stream]. It serves one goroutine.
type Collector struct {
	sample  *Sample
	stream  *Stream
	waiting []stretch // of a stream, for its pilot
}

// NewCollector returns an empty collector. Only a streaming scan asks the question.
func (s *Scan) NewCollector(streamed Question) *Collector {
	if s.Streaming {
		return &Collector{stream: &Stream{scan: s, question: streamed}}
	}
	return &Collector{sample: s.NewSample()}
}

// Add takes rows [from, to) of a page.
func (c *Collector) Add(ctx context.Context, p *Page, from, to int) error {
	switch {
	case c.stream == nil:
		c.sample.Add(p, from, to)
		return nil
	case c.stream.scan.awaitsPilot():
		c.waiting = append(c.waiting, stretch{p, from, to})
		return nil
	}
	if err := c.catchUp(ctx); err != nil {
		return err
	}
	return c.stream.Add(ctx, p, from, to)
}

// Merge takes over another collector of the same scan.
func (c *Collector) Merge(ctx context.Context, other *Collector) error {
	if c.stream != nil {
		c.waiting = append(c.waiting, other.waiting...)
		return c.stream.Merge(ctx, other.stream)
	}
	c.sample.Merge(other.sample)
	return nil
}

// Collected is the held rows of a group, or the model of its stream.
type Collected struct {
	Summary
	Kept     fit.Rows
	Streamed *fit.Result
}

// Finish ends the collection.
func (c *Collector) Finish(ctx context.Context) (done *Collected, err error) {
	if done = new(Collected); c.stream != nil {
		if done.Streamed, err = new(fit.Result), c.catchUp(ctx); err == nil {
			*done.Streamed, done.Summary, err = c.stream.Finish(ctx)
		}
	} else {
		done.Kept, done.Summary, err = c.sample.Finish(ctx)
	}
	return done, err
}

// Fit answers a question on the held rows, of which there must be some. A stream has answered its own.
func (c *Collected) Fit(ctx context.Context, question Question) (fit.Result, error) {
	if c.Streamed != nil {
		return *c.Streamed, nil
	}
	problem, settings, err := question(c.Features)
	if err != nil {
		return fit.Result{}, err
	}
	return fit.Solve(ctx, c.Kept, problem, settings)
}
