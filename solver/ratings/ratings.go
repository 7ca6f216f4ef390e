// Package ratings is the form in which solvers take (user, item, value) rows.
// Package arrowio makes it from Arrow batches.
package ratings

// Table is a sparse table of users by items, both numbered from 0. Its rows may
// come in any order, and a pair may be repeated.
type Table struct {
	Users, Items int
	// Weights has one weight for each user. Nil means that all are 1.
	Weights []float64
	Blocks  []Block
}

// Block is some of a table's rows. Their values are in Value or, to save
// memory where that loses nothing, in Value32.
type Block struct {
	User, Item []int32
	Value      []float64
	Value32    []float32
}

// At returns the value of a row.
func (b *Block) At(row int) float64 {
	if b.Value != nil {
		return b.Value[row]
	}
	return float64(b.Value32[row])
}

// Rows is the number of rows in all blocks.
func (t *Table) Rows() (rows int) {
	for _, block := range t.Blocks {
		rows += len(block.User)
	}
	return rows
}
