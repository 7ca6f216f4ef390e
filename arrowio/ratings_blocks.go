package arrowio

import "github.com/duckwolfe/duckwolfe/solver/ratings"

// blocks holds rows in 12 bytes each where float32 is exact, and in 16 where it
// is not. Blocks never move, so holding more rows copies none.
type blocks struct {
	list []ratings.Block
	rows int
}

func (b *blocks) add(users, items []int32, values []float64) {
	const fewestRows, mostRows = 64, 1 << 16
	for len(users) > 0 {
		if n := len(b.list); n == 0 || len(b.list[n-1].User) == cap(b.list[n-1].User) {
			size := min(max(fewestRows, len(users), b.rows), mostRows)
			codes := make([]int32, 2*size)
			b.list = append(b.list, ratings.Block{User: codes[:0:size], Item: codes[size:size], Value32: make([]float32, 0, size)})
		}
		block := &b.list[len(b.list)-1]
		n := min(len(users), cap(block.User)-len(block.User))
		block.User, block.Item = append(block.User, users[:n]...), append(block.Item, items[:n]...)
		appendValues(block, values[:n])
		users, items, values, b.rows = users[n:], items[n:], values[n:], b.rows+n
	}
}

func appendValues(block *ratings.Block, values []float64) {
	if block.Value == nil {
		had, exact := len(block.Value32), true
		narrow := block.Value32[had : had+len(values)]
		for i, value := range values {
			if narrow[i] = float32(value); float64(narrow[i]) != value {
				exact = false
			}
		}
		if exact {
			block.Value32 = block.Value32[:had+len(values)]
			return
		}
		block.Value = make([]float64, had, cap(block.User))
		for i, value := range block.Value32 {
			block.Value[i] = float64(value)
		}
		block.Value32 = nil
	}
	block.Value = append(block.Value, values...)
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
// negative. Each old block can be freed as soon as it has been read.
func (b *blocks) keepUsers(users []int32) {
	old := b.list
	*b = blocks{}
	var values []float64
	for i := range old {
		block := &old[i]
		values = values[:0]
		for row, user := range block.User {
			if code := users[user]; code >= 0 {
				block.User[len(values)], block.Item[len(values)] = code, block.Item[row]
				values = append(values, block.At(row))
			}
		}
		b.add(block.User[:len(values)], block.Item[:len(values)], values)
		*block = ratings.Block{}
	}
}
