package job

import (
	"cmp"
	"context"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/zeebo/xxh3"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/cluster/internal/flow"
	"github.com/duckwolfe/duckwolfe/cluster/internal/shards"
	"github.com/duckwolfe/duckwolfe/internal/call"
)

// The second pass of a selection deals whole users into partitions. Their audits add up to that of the whole input.

const (
	partitionRows  = 1 << 23
	mostPartitions = 1 << 20
	// bufferBytes is what a task holds back, over all partitions, to send few messages.
	bufferBytes = 256 << 20
)

func (s *selectJob) scatter(ctx context.Context, call *flow.Call) error {
	t, err := decode[task](call.Messages[0])
	if err != nil {
		return err
	}
	buffers := make([][]byte, cmp.Or(s.partitions, int(min(t.InputRows/partitionRows+1, mostPartitions))))
	full := min(bufferBytes/len(buffers), 1<<20)
	err = s.read(ctx, call.Key, t, func(batch arrow.RecordBatch, _ int64) (err error) {
		if batch, err = s.format.convert(batch); err != nil {
			return err
		}
		flow.Count(ctx, RowsSkipped, s.format.eachRow(batch, func(user, row []byte) {
			key := int(xxh3.Hash(user) % uint64(len(buffers)))
			if buffers[key] = append(buffers[key], row...); len(buffers[key]) >= full {
				call.Send(key, buffers[key])
				buffers[key] = nil
			}
		}))
		return nil
	})
	for key, buffer := range buffers {
		if buffer != nil || key == 0 { // even an empty input has an output
			call.Send(key, buffer)
		}
	}
	return err
}

func (s *selectJob) audit(ctx context.Context, call *flow.Call) error {
	picks, err := s.picksOf(call.Side)
	if err != nil {
		return err
	}
	ratings, err := s.gather(ctx, call.Messages, arrowio.RatingsOptions{Most: s.collect.Most}, slices.Concat(s.listed(), picks)...)
	if err != nil {
		return err
	}
	flow.Count(ctx, "users", int64(ratings.Users))
	a, err := s.candidates.Audit(ctx, s.call, s.objective, ratings, picks)
	if err == nil {
		call.Send(call.Key/fanIn, encode(a))
	}
	return err
}

func sumAudits(messages [][]byte) (*call.SelectAudit, error) {
	sum := new(call.SelectAudit)
	for _, message := range messages {
		a, err := decode[call.SelectAudit](message)
		if err != nil {
			return nil, err
		}
		sum.Add(a)
	}
	return sum, nil
}

func mergeAudits(_ context.Context, messages [][]byte) ([]byte, error) {
	sum, err := sumAudits(messages)
	if err != nil {
		return nil, err
	}
	return encode(*sum), nil
}

// report writes the rows of scg_select.
func (s *selectJob) report(ctx context.Context, call *flow.Call) error {
	picks, err := s.picksOf(call.Side)
	if err != nil {
		return err
	}
	sum, err := sumAudits(call.Messages)
	if err != nil {
		return err
	}
	bound, err := s.candidates.Bound(s.call, sum)
	if err != nil {
		return err
	}
	items, err := shards.FromTexts(shards.OutputType(s.format.fields[itemColumn]), picks)
	if err != nil {
		return err
	}
	ranks, gains, values, total := make([]int64, len(picks)), make([]float64, len(picks)), make([]float64, len(picks)), 0.0
	for i, gain := range sum.Gains {
		total += gain
		ranks[i], gains[i], values[i] = int64(i+1), gain/sum.Weight, total/sum.Weight
	}
	return s.write(ctx, []string{"rank", "item", "gain", "value", "bound"}, numbers(arrow.PrimitiveTypes.Int64, ranks), items,
		doubles(gains), doubles(values), doubles(slices.Repeat([]float64{bound}, len(picks))))
}
