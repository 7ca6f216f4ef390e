package sparse

import (
	"context"
	"math/bits"
	"slices"
	"sync"
)

// Beyond so many columns, the places that are being written no longer fit in a core's cache.
// A large piece is then sorted into bands of columns first, and written a band at a time.
const (
	cachedColumns = 1 << 13
	bandedPiece   = 1 << 19
	bandBits      = 6
)

type cell[V Real] struct {
	row, column int32
	value       V
}

func transpose[V Real](ctx context.Context, rows *Lines[V], width int) (Lines[V], error) {
	// Banding pays only if a piece has several entries for each column.
	banded, pieces := width > cachedColumns && width < bandedPiece/4 && len(rows.Index) > 4*bandedPiece, rows.pieces(smallPiece)
	if banded {
		pieces = rows.pieces(bandedPiece)
	}
	scratch := sync.Pool{New: func() any { return new([]cell[V]) }}
	return scatter(ctx, width, len(rows.Index), len(pieces)-1,
		func(piece int, counts []int32) error {
			for _, column := range rows.Index[rows.Start[pieces[piece]]:rows.Start[pieces[piece+1]]] {
				counts[column]++
			}
			return nil
		},
		func(piece int, next []int32, out *Lines[V]) {
			if !banded {
				placeRows(rows, pieces[piece], pieces[piece+1], next, out)
				return
			}
			cells := scratch.Get().(*[]cell[V])
			*cells = inBands(rows, pieces[piece], pieces[piece+1], width, *cells)
			index, value := out.Index, out.Value
			for _, c := range *cells {
				at := next[c.column]
				index[at], value[at], next[c.column] = c.row, c.value, at+1
			}
			scratch.Put(cells)
		})
}

func placeRows[V Real](rows *Lines[V], from, to int, next []int32, out *Lines[V]) {
	index, value := out.Index, out.Value
	for row := from; row < to; row++ {
		columns, values := rows.Line(row)
		for i, column := range columns {
			at := next[column]
			index[at], value[at], next[column] = int32(row), values[i], at+1
		}
	}
}

// inBands is a stable counting sort of some rows' entries by the high bits of their columns.
func inBands[V Real](rows *Lines[V], from, to, width int, cells []cell[V]) []cell[V] {
	const bands = 1 << bandBits
	shift, all := (bits.Len(uint(width-1))-bandBits)&31, rows.Index[rows.Start[from]:rows.Start[to]]
	var next [bands]int32
	for _, column := range all {
		next[column>>shift&(bands-1)]++
	}
	total := int32(0)
	for band, count := range next {
		next[band], total = total, total+count
	}
	cells = slices.Grow(cells[:0], len(all))[:len(all)]
	for row := from; row < to; row++ {
		columns, values := rows.Line(row)
		for i, column := range columns {
			at := &next[column>>shift&(bands-1)]
			cells[*at] = cell[V]{int32(row), column, values[i]}
			*at++
		}
	}
	return cells
}
