package embeddings

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/selection"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
	"github.com/duckwolfe/duckwolfe/udf/selecting"
)

var Diversify = bridge.Briefly(bridge.Solver(call.Diversify, call.ParseDiversifyCall, scanRelevant, solveDiversify), selecting.Result.Picks)

func scanRelevant(ctx context.Context, o *call.Options) (func(call.ColumnNames) (*relevantSink, error), error) {
	// A sample would leave out the most relevant rows, so only the memory limit stops the scan.
	collect := arrowio.VectorsOptions{Relevance: true, MaxValues: math.MaxInt}
	items, err := call.ParseCandidates(o)
	return func(names call.ColumnNames) (*relevantSink, error) {
		relevance, scored := names["relevance"]
		if notice := call.OfRelevance(relevance); notice != "" {
			monitor.From(ctx).Notice(notice)
		}
		return &relevantSink{vectorsSink: newVectorsSink(collect, names, items), scored: scored}, nil
	}, err
}

type relevantSink struct {
	vectorsSink
	scored bool // the source has a relevance
	held   bridge.Prepared[*arrowio.Vectors]
}

func (s *relevantSink) Merge(other *relevantSink) error { return s.collector.Merge(other.collector) }

func solveDiversify(ctx context.Context, c *call.DiversifyCall, sink *relevantSink) (selecting.Result, error) {
	held, err := sink.held.Get(func() (*arrowio.Vectors, error) { return sink.finish(ctx) })
	if err != nil {
		return selecting.Result{}, err
	}
	row := resultFor(c.SelectCall, held)
	if c.MMR {
		row.Method = "mmr"
	}
	if held.Held == 0 { // every row had a NULL
		return row, nil
	}
	rows := selection.Relevant{Rows: held.Held, Dimension: held.Dimension, Read: held.Read, Diversity: c.Diversity}
	if sink.scored {
		rows.Relevance = held.Weights
	} else if c.Diversity == 0 {
		monitor.Noticef(ctx, "every set is as good as any other, since diversity is 0 and the source has no relevance: raise diversity")
	}
	limits := sink.candidates.Limits(c.SelectCall, held.Held, held.Find)
	if c.MMR {
		result, err := selection.MMR(ctx, rows, limits, func(item int) string { return strconv.Quote(held.ID(item)) })
		if err == nil {
			row.Items = held.Held - len(limits.Exclude)
			row.Fill(result, held.ID)
		}
		return row, err
	}

	const mostFactors = 1 << 27 // a gigabyte, for each of two searches
	if min(limits.K, held.Held)*held.Held > mostFactors {
		return row, fmt.Errorf("logdet holds k × rows numbers, and %d × %d is more than %d: lower k, keep only the most relevant rows, "+
			"or pass objective := 'mmr'", limits.K, held.Held, mostFactors)
	}
	started := time.Now()
	function, err := selection.FromRelevant(ctx, rows)
	if err != nil {
		return row, err
	}
	loading := time.Since(started)
	err = row.Solve(ctx, c.SelectCall, function, limits, held.Held, held.ID)
	row.Seconds += loading.Seconds()
	if err == nil && len(row.Selection) < min(limits.K, row.Items) && sink.scored && c.Diversity < 1 && slices.Min(rows.Relevance) < 0 {
		monitor.Noticef(ctx, "picked fewer than k rows, and a relevance below 0 can make a row lower the value: add a constant to them all to fill k")
	}
	return row, err
}
