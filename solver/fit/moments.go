package fit

import (
	"math"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// moments are the weight Σh, the mean, and the scatter Σh(x − mean)(x − mean)ᵀ of
// rows x with weights h. Without an intercept the mean is taken as 0.
type moments struct {
	weight  float64
	mean    []float64
	scatter *activeset.Matrix
}

// add joins the moments of other rows, by Chan, Golub and LeVeque's formula.
func (m *moments) add(other moments) {
	if m.weight == 0 {
		*m = other
		return
	}
	if other.weight == 0 {
		return
	}
	share := other.weight / (m.weight + other.weight)
	apart := floats.SubTo(make([]float64, len(m.mean)), other.mean, m.mean)
	floats.Add(m.scatter.Values, other.scatter.Values)
	for a, distance := range apart {
		kernel.AddScaled(m.scatter.Row(a), m.weight*share*distance, apart)
	}
	kernel.AddScaled(m.mean, share, apart)
	m.weight += other.weight
}

// products sums h·z·zᵀ, where z is the working dense features less the centre,
// then a 1, then the working sparse features.
type products struct {
	rows   *Rows
	dense  []int
	centre []float64 // of the working dense features
	place  []int32   // for each feature, its place among the working sparse ones plus 1
	stride int
	size   int
	known  int

	gram   []float64 // the dense features and the 1: an upper triangle
	sparse []float64 // a whole row of z·zᵀ for each sparse feature, with each sparse pair once

	memory  *[]float64 // behind gram
	entries []Entry    // of one row, numbered as in z
}

// moments takes the moments of the working features.
func (j *job) moments(rows *Rows, h []float64, working []int) (moments, error) {
	return j.momentsBeyond(rows, h, working, 0)
}

// momentsBeyond leaves anything in the scatter among the first known features, which must be dense.
func (j *job) momentsBeyond(rows *Rows, h []float64, working []int, known int) (moments, error) {
	dense := sort.SearchInts(working, rows.denseWidth())
	shared := products{rows: rows, dense: working[:dense], centre: picked(nil, j.centre, working[:dense]),
		stride: kernel.GramStride(dense + 1), size: len(working) + 1, known: known}
	if dense < len(working) {
		shared.place = make([]int32, rows.Features)
		for k, feature := range working[dense:] {
			shared.place[feature] = int32(k + 1)
		}
	}
	n, area := rows.len(), shared.size*shared.size
	const mostParts, mostHeld = 8, 1 << 22 // each part holds a matrix of its own, and together about 32 MB
	const rowsToAdd = 200                  // adding up a part takes as long as so many of its dense rows
	work := n * (rows.rowCost() + dense*(dense-known)/rowsToAdd)
	count := min(max(1, work/max(leastPartWork, area)), mostParts, max(2, mostHeld/area))
	parts := make([]products, count)
	err := parallel.Do(j.ctx, count, func(_, index int) error {
		p := &parts[index]
		*p = shared
		const packedRows = 48 // so many stay in the nearest caches
		p.memory = borrow(p.stride * (p.stride + min(n, packedRows)))
		p.gram, p.sparse = (*p.memory)[:p.stride*p.stride], make([]float64, (len(working)-dense)*p.size)
		packed := (*p.memory)[len(p.gram):]
		for from, end := index*n/count, (index+1)*n/count; from < end && j.ctx.Err() == nil; from += packedRows {
			p.add(packed, h[from:min(from+packedRows, end)], from)
		}
		return nil
	})
	if err != nil {
		return moments{}, err
	}
	for _, p := range parts[1:] {
		floats.Add(parts[0].gram, p.gram)
		floats.Add(parts[0].sparse, p.sparse)
	}
	found, err := parts[0].centred(!j.NoIntercept)
	for _, p := range parts {
		lent.Put(p.memory)
	}
	return found, err
}

// lent is scratch memory. A path takes many Hessians, and fresh pages cost as much as filling them.
var lent = sync.Pool{New: func() any { return new([]float64) }}

func borrow(zeros int) *[]float64 {
	memory := lent.Get().(*[]float64)
	if cap(*memory) < zeros {
		*memory = make([]float64, zeros, zeros+zeros/2)
	} else {
		*memory = (*memory)[:zeros]
		clear(*memory)
	}
	return memory
}

func (p *products) add(packed, h []float64, from int) {
	used, dense := 0, len(p.dense)
	for i, weight := range h {
		if weight == 0 {
			continue
		}
		root, z := math.Sqrt(weight), packed[used:][:dense+1]
		used += p.stride
		if z[dense] = root; dense > 0 {
			p.pack(z[:dense], root, p.rows.Dense[from+i])
		}
		if p.place != nil && p.rows.Packed != nil {
			p.addSparse(z, &p.rows.Packed[from+i])
		}
	}
	kernel.AddGramBeyond(p.gram, packed[:used], p.stride, p.known)
}

func (p *products) pack(z []float64, root float64, row []float64) {
	features, centre := p.dense[:len(z)], p.centre[:len(z)]
	for k, feature := range features {
		z[k] = root * (row[feature] - centre[k])
	}
}

// addSparse takes z up to its 1, times the root of the row's weight.
func (p *products) addSparse(z []float64, row *SparseRow) {
	one, entries := len(z)-1, p.entries[:0]
	for k, feature := range row.Features {
		if place := int(p.place[feature]); place > 0 {
			entries = append(entries, Entry{one + place, z[one] * row.value(k)})
		}
	}
	p.entries = entries
	for a, down := range entries {
		sums := p.sparse[(down.Feature-one-1)*p.size:][:p.size]
		if sums[one] += down.Value * z[one]; one > 0 {
			kernel.AddScaled(sums[:one], down.Value, z)
		}
		addEntries(sums, down.Value, entries[:a+1])
	}
}

//go:noinline
func addEntries(sums []float64, factor float64, entries []Entry) { // inlined, it runs out of registers
	for _, entry := range entries {
		sums[entry.Feature] += factor * entry.Value
	}
}

// at is the entry of z·zᵀ for a ≤ b.
func (p *products) at(a, b int) float64 {
	one := len(p.dense)
	if b <= one {
		return p.gram[a*p.stride+b]
	}
	sum := p.sparse[(b-one-1)*p.size+a]
	if a > one && a != b {
		sum += p.sparse[(a-one-1)*p.size+b]
	}
	return sum
}

func (p *products) centred(intercept bool) (moments, error) {
	one, size := len(p.dense), p.size-1
	place := func(k int) int { // in z
		if k >= one {
			return k + 1
		}
		return k
	}
	m := moments{p.at(one, one), make([]float64, size), &activeset.Matrix{Size: size, Values: make([]float64, size*size)}}
	constant := make([]bool, size)
	for k := range size {
		if intercept && m.weight > 0 {
			m.mean[k] = p.at(min(place(k), one), max(place(k), one)) / m.weight
		}
		square := p.at(place(k), place(k))
		if !finite(square) {
			return m, errOverflow
		}
		constant[k] = square-m.weight*m.mean[k]*m.mean[k] <= 1e-12*square
	}
	for a := range size {
		if constant[a] {
			continue
		}
		row, dense := m.scatter.Row(a), max(a, one)
		if a < one {
			copy(row[a:one], p.gram[a*p.stride+a:])
		}
		for b := dense; b < size; b++ {
			row[b] = p.at(place(a), b+1)
		}
		kernel.AddScaled(row[a:], -m.weight*m.mean[a], m.mean[a:])
	}
	for b := range size {
		for a := 0; a < b && constant[b]; a++ {
			m.scatter.Row(a)[b] = 0
		}
	}
	m.scatter.Mirror()
	floats.Add(m.mean[:one], p.centre)
	return m, nil
}
