package ldl

import (
	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Symmetric is a sparse symmetric matrix.
type Symmetric struct {
	Diagonal []float64
	// Off the diagonal, row i is [Start[i], Start[i+1]), by increasing index. Both triangles are held.
	Start []int
	Index []int32
	Value []float64
}

// Diagonal is the matrix with nothing else.
func Diagonal(values []float64) Symmetric {
	return Symmetric{Diagonal: values, Start: make([]int, len(values)+1)}
}

// Len is the number of rows.
func (m *Symmetric) Len() int { return len(m.Diagonal) }

// Row is the entries of a row that are off the diagonal.
func (m *Symmetric) Row(i int) ([]int32, []float64) {
	return m.Index[m.Start[i]:m.Start[i+1]], m.Value[m.Start[i]:m.Start[i+1]]
}

// Add appends an entry to the row that is being built.
func (m *Symmetric) Add(index int, value float64) {
	m.Index, m.Value = append(m.Index, int32(index)), append(m.Value, value)
}

// EndRow ends the row that is being built. Start must begin with 0.
func (m *Symmetric) EndRow(diagonal float64) {
	m.Diagonal, m.Start = append(m.Diagonal, diagonal), append(m.Start, len(m.Index))
}

// Times writes the product with v.
func (m *Symmetric) Times(out, v []float64) {
	if 3*floats.Count(func(x float64) bool { return x != 0 }, v) < len(v) {
		m.timesByColumns(out, v)
		return
	}
	for i := range out {
		index, value := m.Row(i)
		sum := m.Diagonal[i] * v[i]
		if len(index) == len(v)-1 { // a full row needs no index
			sum += floats.Dot(value[:i], v[:i]) + floats.Dot(value[i:], v[i+1:])
		} else {
			for k, j := range index {
				sum += value[k] * v[j]
			}
		}
		out[i] = sum
	}
}

// timesByColumns is quicker when most of v is 0, as on a small face.
func (m *Symmetric) timesByColumns(out, v []float64) {
	floats.MulTo(out, m.Diagonal, v)
	for j, x := range v {
		if x == 0 {
			continue
		}
		index, value := m.Row(j)
		if len(index) == len(v)-1 {
			kernel.AddScaled(out[:j], x, value[:j])
			kernel.AddScaled(out[j+1:], x, value[j:])
			continue
		}
		for k, i := range index {
			out[i] += x * value[k]
		}
	}
}
