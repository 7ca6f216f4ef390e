// Package sparse stores a table of ratings by user and by item.
package sparse

// Real is the type of a stored value. float32 is used only where it is exact.
type Real interface{ float32 | float64 }

// Lines is a compressed sparse matrix: its lines are rows or columns.
type Lines[V Real] struct {
	Start []int32 // line i is [Start[i], Start[i+1])
	Index []int32
	Value []V
}

// Len is the number of lines.
func (l *Lines[V]) Len() int { return len(l.Start) - 1 }

// Line returns a line's indices and values.
func (l *Lines[V]) Line(i int) ([]int32, []V) {
	from, to := l.Start[i], l.Start[i+1]
	return l.Index[from:to], l.Value[from:to]
}

// Matrix has no zeros and no repeated pairs. An item's users are in increasing
// order. A user's items go from the best rated down; equal ones stay as they
// arrived, so no result may depend on their order.
type Matrix[V Real] struct {
	ByUser, ByItem Lines[V]
}

// Either holds a matrix of one of the two types.
type Either struct {
	Narrow *Matrix[float32]
	Wide   *Matrix[float64]
}

// Rules say how a table's rows become a matrix.
type Rules struct {
	// Transform, if set, is applied to each row's value first.
	Transform func(float64) float64
	// Sum adds the values of a repeated pair; otherwise the largest stays.
	Sum bool
}
