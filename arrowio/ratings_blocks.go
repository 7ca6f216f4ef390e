package arrowio

import (
	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// blocks holds rows in 12 bytes each while float32 is exact, and in 16 once it
// is not. Blocks never move, so holding more rows copies none.
type blocks struct {
	list []ratings.Block
	rows int
	// spare has the blocks that sampling emptied, to be filled again.
	spare []ratings.Block

	inexact bool
	codes   hugepages.Slab[int32]
	narrow  hugepages.Slab[float32]
	wide    hugepages.Slab[float64]
}

func (b *blocks) add(users, items []int32, values []float64) {
	for len(users) > 0 {
		if n := len(b.list); n == 0 || len(b.list[n-1].User) == cap(b.list[n-1].User) {
			b.list = append(b.list, b.emptyBlock(len(users)))
		}
		block := &b.list[len(b.list)-1]
		n := min(len(users), cap(block.User)-len(block.User))
		block.User, block.Item = append(block.User, users[:n]...), append(block.Item, items[:n]...)
		b.appendValues(block, values[:n])
		users, items, values, b.rows = users[n:], items[n:], values[n:], b.rows+n
	}
}

func (b *blocks) emptyBlock(wanted int) (block ratings.Block) {
	if last := len(b.spare) - 1; last >= 0 {
		block, b.spare = b.spare[last], b.spare[:last]
		return block
	}
	const fewestRows, mostRows = 8, 1 << 16
	size := min(max(fewestRows, wanted, b.rows), mostRows)
	codes := b.codes.Take(2 * size)
	if block.User, block.Item = codes[:0:size], codes[size:size]; b.inexact {
		block.Value = b.wide.Take(size)[:0]
	} else {
		block.Value32 = b.narrow.Take(size)[:0]
	}
	return block
}

func (b *blocks) appendValues(block *ratings.Block, values []float64) {
	if block.Value == nil {
		had := len(block.Value32)
		if narrowExactly(block.Value32[had:had+len(values)], values) {
			block.Value32 = block.Value32[:had+len(values)]
			return
		}
		b.inexact, block.Value = true, b.wide.Take(cap(block.User))[:had]
		for i, value := range block.Value32 {
			block.Value[i] = float64(value)
		}
		block.Value32 = nil
	}
	block.Value = append(block.Value, values...)
}

func narrowExactly(narrow []float32, values []float64) bool {
	narrow = narrow[:len(values)]
	for i, value := range values {
		short := float32(value)
		if narrow[i] = short; float64(short) != value {
			return false
		}
	}
	return true
}

// take moves another's blocks here.
func (b *blocks) take(other *blocks) {
	b.list, b.rows = append(b.list, other.list...), b.rows+other.rows
	*other = blocks{}
}

func recode(block *ratings.Block, users, items []int32) {
	for i, user := range block.User {
		block.User[i], block.Item[i] = users[user], items[block.Item[i]]
	}
}

// keepUsers recodes the users and drops the rows of those whose new code is
// negative. It works in place, and packs the blocks.
func (b *blocks) keepUsers(users []int32) {
	packed := b.list[:0]
	b.rows = 0
	for _, block := range b.list {
		if block.Value != nil {
			block.Value = keepRows(&block, block.Value, users)
		} else {
			block.Value32 = keepRows(&block, block.Value32, users)
		}
		if b.rows += len(block.User); len(packed) > 0 {
			pour(&packed[len(packed)-1], &block)
		}
		if len(block.User) > 0 {
			packed = append(packed, block)
		} else {
			b.spare = append(b.spare, block)
		}
	}
	clear(b.list[len(packed):])
	b.list = packed
}

func keepRows[V float32 | float64](block *ratings.Block, values []V, codes []int32) []V {
	users, items, n := block.User, block.Item[:len(block.User)], 0
	values = values[:len(users)]
	for row, user := range users {
		code := codes[user]
		users[n], items[n], values[n] = code, items[row], values[row]
		n += int(^code >> 31 & 1) // without a branch: shuffled rows would defeat prediction
	}
	block.User, block.Item = users[:n], items[:n]
	return values[:n]
}

// pour moves rows from the end of a block to the room in another of the same kind.
func pour(to, from *ratings.Block) {
	if (to.Value == nil) != (from.Value == nil) {
		return
	}
	left := max(0, len(from.User)-(cap(to.User)-len(to.User)))
	to.User, to.Item = append(to.User, from.User[left:]...), append(to.Item, from.Item[left:]...)
	from.User, from.Item = from.User[:left], from.Item[:left]
	if from.Value != nil {
		to.Value, from.Value = append(to.Value, from.Value[left:]...), from.Value[:left]
	} else {
		to.Value32, from.Value32 = append(to.Value32, from.Value32[left:]...), from.Value32[:left]
	}
}
