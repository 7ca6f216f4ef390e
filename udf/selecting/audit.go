package selecting

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// partRows is how many rows an audit holds at once. Smaller parts would give a looser bound.
const partRows = 1 << 22

// auditor makes a row's values and bound speak of all the users, whom it takes a part at a time.
type auditor struct {
	ctx   context.Context
	call  *call.SelectCall
	first *selectSink
	row   Result
	picks []string

	mu          sync.Mutex
	part        *arrowio.RatingsCollector
	held, rows  int
	last, ended uint64 // the highest hash of a user so far, and in the parts that have ended
	sum         call.SelectAudit
}

// solveAndAudit asks for no audit of a solve that held every user, and so has its proof.
func solveAndAudit(ctx context.Context, c *call.SelectCall, first *selectSink) (Result, error) {
	row, err := solveSelect(ctx, c, first)
	if err != nil || !first.Audited || !row.Sampled {
		return row, err
	}
	a := &auditor{ctx: ctx, call: c, first: first, row: row}
	a.row.Users, a.row.Selection = 0, slices.Clone(row.Selection)
	for _, pick := range row.Selection {
		a.picks = append(a.picks, pick.Item)
	}
	bridge.Audit(ctx, a)
	return row, nil
}

func (a *auditor) Add(batch arrow.RecordBatch, from, to int) error {
	n := int(batch.NumCols()) - 2
	hashes := batch.Column(n).(*array.Uint64).Values()
	ratings := array.NewRecordBatch(arrow.NewSchema(batch.Schema().Fields()[:n], nil), batch.Columns()[:n], batch.NumRows())
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.held >= partRows { // the part ends with its last user
		end := from
		for end < to && hashes[end] == a.last {
			end++
		}
		err := a.hold(ratings, hashes, from, end)
		if from = end; err != nil || from == to {
			return err
		}
		if err := a.endPart(); err != nil {
			return err
		}
	}
	return a.hold(ratings, hashes, from, to)
}

func (a *auditor) hold(ratings arrow.RecordBatch, hashes []uint64, from, to int) error {
	if from == to {
		return nil
	}
	if a.rows > a.held && slices.Min(hashes[from:to]) <= a.ended {
		return errors.New("audit needs the rows of a large source in order, which this query's plan loses: call it with constant arguments")
	}
	if a.part == nil {
		collect := a.first.scan.collect
		collect.Sample, collect.MaxRows, collect.Names = 0, math.MaxInt32, a.first.names
		a.part = arrowio.NewRatingsCollector(collect)
	}
	a.held, a.rows, a.last = a.held+to-from, a.rows+to-from, max(a.last, slices.Max(hashes[from:to]))
	if err := a.part.Add(ratings, from, to); err != nil || a.rows != a.row.Rows {
		return err
	}
	return a.endPart() // at once, so that many groups do not wait in memory
}

func (a *auditor) endPart() error {
	candidates := a.first.candidates
	ratings, err := a.part.Finish(a.ctx, slices.Concat(candidates.Listed(), a.picks)...)
	if err != nil {
		return err
	}
	a.part, a.held, a.ended, a.row.Users = nil, 0, a.last, a.row.Users+ratings.Users
	found, err := candidates.Audit(a.ctx, a.call, a.first.scan.objective, ratings, a.picks)
	if err == nil {
		a.sum.Add(found)
	}
	return err
}

func (a *auditor) Finish(context.Context) (Result, error) {
	row, total := a.row, 0.0
	if a.rows != row.Rows || a.sum.Weight == 0 {
		return row, bridge.ErrInternal
	}
	bound, err := a.first.candidates.Bound(a.call, &a.sum)
	for i, gain := range a.sum.Gains {
		total += gain
		row.Selection[i].Gain, row.Selection[i].Value, row.Selection[i].Bound = new(gain/a.sum.Weight), new(total/a.sum.Weight), &bound
	}
	row.Value, row.Bound = new(total/a.sum.Weight), &bound
	return row, err
}
