package job

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/zeebo/xxh3"
	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/cluster/internal/flow"
	"github.com/duckwolfe/duckwolfe/cluster/internal/shards"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

// The second pass of a selection deals whole users into partitions. The
// objective is a sum over users, so the partitions' gains add up to the exact
// ones, and their linear upper bounds to upper bounds for the whole input.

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

// audit is a selection.Audit of some users as totals, not means, with its items' ids.
type audit struct {
	selection.Audit
	Weight float64
	// Items are those that the users rated. The others have no slope.
	Items []string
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
	a, err := s.auditUsers(ctx, ratings, picks)
	if err == nil {
		call.Send(call.Key/fanIn, encode(a))
	}
	return err
}

func (s *selectJob) auditUsers(ctx context.Context, ratings *arrowio.Ratings, picks []string) (a audit, err error) {
	rated := ratedItems(ratings)
	for _, item := range rated {
		a.Items = append(a.Items, ratings.ItemID(item))
	}
	if a.Weight = float64(ratings.Users); s.format.weighted {
		a.Weight = floats.Sum(ratings.Table.Weights)
	}
	if a.Weight == 0 {
		return a, nil
	}
	problem, err := s.problem(ctx, ratings)
	if err != nil {
		return a, err
	}
	set := make([]int, len(picks))
	for i, id := range picks {
		set[i], _ = ratings.FindItem(id)
	}
	if a.Audit, err = problem.Audit(ctx, set); err != nil {
		return a, err
	}
	floats.Scale(a.Weight, a.Gains)
	for i, bound := range a.Bounds {
		a.Bounds[i] = selection.LinearBound{Constant: a.Weight * bound.Constant}
		for _, item := range rated {
			a.Bounds[i].Slopes = append(a.Bounds[i].Slopes, a.Weight*bound.Slopes[item])
		}
	}
	return a, nil
}

func ratedItems(r *arrowio.Ratings) (items []int) {
	rated := make([]bool, r.Table.Items)
	for _, block := range r.Table.Blocks {
		for _, item := range block.Item {
			rated[item] = true
		}
	}
	for item := range rated {
		if rated[item] {
			items = append(items, item)
		}
	}
	return items
}

// auditSum adds audits up, matching their items by id.
type auditSum struct {
	audit
	placeOf map[string]int
}

func (sum *auditSum) add(a audit) {
	if sum.Bounds == nil && a.Bounds != nil {
		sum.Gains, sum.Bounds = make([]float64, len(a.Gains)), make([]selection.LinearBound, len(a.Bounds))
	}
	places := make([]int, len(a.Items))
	for i, id := range a.Items {
		place, known := sum.placeOf[id]
		if !known {
			place, sum.placeOf[id] = len(sum.Items), len(sum.Items)
			sum.Items = append(sum.Items, id)
		}
		places[i] = place
	}
	for i := range sum.Bounds {
		slopes := &sum.Bounds[i].Slopes
		*slopes = append(*slopes, make([]float64, len(sum.Items)-len(*slopes))...)
	}
	sum.Weight += a.Weight
	for i, gain := range a.Gains {
		sum.Gains[i] += gain
	}
	for i, bound := range a.Bounds {
		sum.Bounds[i].Constant += bound.Constant
		for item, slope := range bound.Slopes {
			sum.Bounds[i].Slopes[places[item]] += slope
		}
	}
}

func sumAudits(messages [][]byte) (*auditSum, error) {
	sum := &auditSum{placeOf: map[string]int{}}
	for _, message := range messages {
		a, err := decode[audit](message)
		if err != nil {
			return nil, err
		}
		sum.add(a)
	}
	return sum, nil
}

func mergeAudits(_ context.Context, messages [][]byte) ([]byte, error) {
	sum, err := sumAudits(messages)
	if err != nil {
		return nil, err
	}
	return encode(sum.audit), nil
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
	bound, err := s.bound(sum)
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

// bound is the least of the linear bounds, each at its best feasible set.
func (s *selectJob) bound(sum *auditSum) (float64, error) {
	least := math.Inf(1)
	if sum.Weight == 0 {
		return least, nil
	}
	sum.add(audit{Items: s.listed()})
	limits := s.candidates.Limits(s.call, len(sum.Items), func(id string) (int, bool) {
		place, found := sum.placeOf[id]
		return place, found
	})
	for _, bound := range sum.Bounds {
		most, err := bound.Maximum(limits)
		if err != nil {
			return 0, err
		}
		least = min(least, most)
	}
	return least / sum.Weight, nil
}
