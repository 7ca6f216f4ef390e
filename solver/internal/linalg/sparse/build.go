package sparse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"sync/atomic"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// MaxValue keeps every sum of values far from overflow.
const MaxValue = 1e100

// smallPiece is enough entries to be worth a task.
const smallPiece = 1 << 15

// Above this many rows, memory is worth a garbage collection.
const largeTable = 8 << 20

// Build makes a matrix of a table whose values lie in [0, MaxValue]. It takes
// the table's blocks away, so that their memory can be used again.
func Build(ctx context.Context, table *ratings.Table, rules Rules) (Either, error) {
	if table.Rows() > math.MaxInt32 {
		return Either{}, errors.New("more than 2^31 ratings: sample the users")
	}
	if rules.Transform != nil || slices.ContainsFunc(table.Blocks, func(b ratings.Block) bool { return b.Value != nil }) {
		return build[float64](ctx, table, rules)
	}
	return build[float32](ctx, table, rules)
}

func build[V Real](ctx context.Context, table *ratings.Table, rules Rules) (Either, error) {
	blocks := table.Blocks
	var placed atomic.Int64
	rows, err := scatter(ctx, table.Users, table.Rows(), len(blocks),
		func(piece int, counts []int32) error { return countUsers(&blocks[piece], table, counts) },
		func(piece int, next []int32, out *Lines[V]) {
			placeBlock(&blocks[piece], rules.Transform, next, out)
			blocks[piece] = ratings.Block{}
			// Giving back each third as it is placed keeps the peak at the size of the finished matrix.
			if done, third := int(placed.Add(1)), len(blocks)/3; len(out.Index) > largeTable && (done == third || done == 2*third) {
				debug.FreeOSMemory()
			}
		})
	if err != nil {
		return Either{}, err
	}
	if table.Blocks = nil; len(rows.Index) > largeTable {
		debug.FreeOSMemory()
	}
	repeats, zeros, err := sortBestFirst(ctx, &rows, table.Items)
	if err != nil {
		return Either{}, err
	}
	if narrow, isNarrow := any(rows.Value).([]float32); isNarrow && repeats && rules.Sum && !sumsAreExact(narrow, rows.Start) {
		widened := Lines[float64]{Start: rows.Start, Index: rows.Index, Value: make([]float64, len(narrow))}
		for i, value := range narrow {
			widened.Value[i] = float64(value)
		}
		return finish(ctx, widened, table.Items, true, true)
	}
	return finish(ctx, rows, table.Items, repeats || zeros, rules.Sum)
}

// sumsAreExact reports whether float32 holds every sum within a line: so it does
// for counts and star ratings.
func sumsAreExact(values []float32, start []int32) bool {
	for line := range len(start) - 1 {
		var quarters float32
		for _, value := range values[start[line]:start[line+1]] {
			if quarters += 4 * value; quarters >= 1<<24 || float32(int32(4*value)) != 4*value {
				return false
			}
		}
	}
	return true
}

func countUsers(block *ratings.Block, table *ratings.Table, counts []int32) error {
	if n := len(block.User); len(block.Item) != n || len(block.Value)+len(block.Value32) != n {
		return errors.New("the columns of a block of ratings differ in length")
	}
	for row, user := range block.User {
		item, value := block.Item[row], block.At(row)
		if uint(user) >= uint(len(counts)) || uint(item) >= uint(table.Items) || !(value >= 0 && value <= MaxValue) {
			return fmt.Errorf("the rating (%d, %d, %v) does not fit %d users, %d items and values in [0, %g]",
				user, item, value, table.Users, table.Items, MaxValue)
		}
		counts[user]++
	}
	return nil
}

func placeBlock[V Real](block *ratings.Block, transform func(float64) float64, next []int32, out *Lines[V]) {
	for row, user := range block.User {
		at, value := next[user], block.At(row)
		if transform != nil {
			value = transform(value)
		}
		out.Index[at], out.Value[at], next[user] = block.Item[row], V(value), at+1
	}
}

func finish[V Real](ctx context.Context, rows Lines[V], items int, untidy, sum bool) (built Either, err error) {
	if untidy {
		if err := merge(ctx, &rows, items, sum); err != nil {
			return built, err
		}
	}
	matrix := &Matrix[V]{ByUser: rows}
	matrix.ByItem, err = transpose(ctx, &rows, items)
	built.Narrow, _ = any(matrix).(*Matrix[float32])
	built.Wide, _ = any(matrix).(*Matrix[float64])
	return built, err
}

// pieces cuts the lines into runs of about equal work: piece i is the lines
// from pieces[i] up to pieces[i+1].
func (l *Lines[V]) pieces(entriesPerPiece int32) []int {
	cuts := []int{0}
	for line := 1; line <= l.Len(); line++ {
		if line == l.Len() || l.Start[line]-l.Start[cuts[len(cuts)-1]] >= entriesPerPiece {
			cuts = append(cuts, line)
		}
	}
	return cuts
}

// scatter is a stable counting sort of the entries of several pieces into lines.
func scatter[V Real](ctx context.Context, lines, entries, pieces int,
	count func(piece int, counts []int32) error, place func(piece int, next []int32, out *Lines[V])) (Lines[V], error) {
	// Each part has its own counts, which must stay small beside the entries.
	parts := max(1, min(parallel.Workers(ctx), pieces, entries/(2*lines+1)))
	next := make([][]int32, parts)
	eachPiece := func(run func(part, piece int) error) error {
		return parallel.Do(ctx, parts, func(_, part int) (err error) {
			for piece := part * pieces / parts; piece < (part+1)*pieces/parts && err == nil; piece++ {
				if err = ctx.Err(); err == nil {
					err = run(part, piece)
				}
			}
			return err
		})
	}
	for part := range next {
		next[part] = make([]int32, lines)
	}
	if err := eachPiece(func(part, piece int) error { return count(piece, next[part]) }); err != nil {
		return Lines[V]{}, err
	}

	out := Lines[V]{Start: make([]int32, lines+1), Index: hugepages.Make[int32](entries), Value: hugepages.Make[V](entries)}
	total := int32(0)
	for line := range lines {
		for _, counts := range next {
			counts[line], total = total, total+counts[line]
		}
		out.Start[line+1] = total
	}
	err := eachPiece(func(part, piece int) error {
		place(piece, next[part], &out)
		return nil
	})
	return out, err
}
