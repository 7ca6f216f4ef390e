package activeset

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// cholesky is a system solved through a factor that follows each variable that comes or goes.
type cholesky struct {
	ctx      context.Context
	matrix   *Matrix
	diagonal []float64
	extra    float64 // the damping that made the factor exist
	free     []int
	lower    [][]float64
	wanted   []bool

	spare, step, push, cos, sin []float64
}

var errIndefinite = errors.New("the curvature is not finite: scale down the largest values")

func newCholesky(m *Matrix) *cholesky {
	c := &cholesky{matrix: m, wanted: make([]bool, m.Size), free: make([]int, 0, m.Size), lower: make([][]float64, 0, m.Size)}
	vectors(m.Size, &c.step, &c.push, &c.cos, &c.sin)
	return c
}

// movedTo is the factor for a matrix whose first variables were at some places of this one's, in order. It is nil if it has others.
func (c *cholesky) movedTo(m *Matrix, places []int) *cholesky {
	moved := newCholesky(m)
	moved.extra, moved.lower, moved.diagonal = c.extra, append(moved.lower, c.lower...), make([]float64, m.Size)
	for _, j := range c.free {
		now, found := slices.BinarySearch(places, j)
		if !found {
			return nil
		}
		moved.free, moved.diagonal[now] = append(moved.free, now), c.diagonal[j]
	}
	return moved
}

func (c *cholesky) open(free []int, diagonal []float64) error {
	same := c.diagonal != nil && !slices.ContainsFunc(c.free, func(j int) bool { return c.diagonal[j] != diagonal[j] })
	if c.diagonal = diagonal; same && c.update(free) {
		copy(free, c.free)
		return c.ctx.Err()
	}
	// Rounding can leave a singular matrix a little indefinite.
	for c.extra = 0; c.extra < 1; c.extra = max(100*c.extra, 100*leastDamping) {
		if c.free, c.lower = c.free[:0], c.lower[:0]; c.extend(free) || c.ctx.Err() != nil {
			return c.ctx.Err()
		}
	}
	return errIndefinite
}

// update turns the factor into that of other free variables, unless starting afresh is quicker or safer.
func (c *cholesky) update(free []int) bool {
	clear(c.wanted)
	for _, j := range free {
		c.wanted[j] = true
	}
	leaving := 0
	for _, j := range c.free {
		if !c.wanted[j] {
			leaving++
		}
	}
	const dropsToFactor = 16 // dropping one variable in so many costs about a whole factor
	if leaving > 1+len(c.free)/dropsToFactor {
		return false
	}
	for position := len(c.free) - 1; position >= 0; position-- {
		if j := c.free[position]; c.wanted[j] {
			c.wanted[j] = false
		} else {
			c.drop(position)
		}
	}
	return c.extend(slices.DeleteFunc(slices.Clone(free), func(j int) bool { return !c.wanted[j] }))
}

// extend adds a row to the factor for each of some variables.
func (c *cholesky) extend(entering []int) bool {
	if need := len(entering) * (2*len(c.free) + len(entering) + 1) / 2; len(c.spare) < need {
		c.spare = make([]float64, need)
	}
	const together = 8 // rows that share each reading of the factor
	for batch := range slices.Chunk(entering, together) {
		var rows, sources [together][]float64
		known := len(c.free)
		for k, j := range batch {
			rows[k], sources[k], c.spare = c.spare[:known+k+1:known+k+1], c.matrix.Row(j), c.spare[known+k+1:]
		}
		c.forward(rows[:len(batch)], sources[:], 0)
		for k, j := range batch {
			c.forward(rows[k:k+1], sources[k:], known)
			i, row := known+k, rows[k]
			whole := c.diagonal[j] * (1 + c.extra)
			pivot := whole - floats.Dot(row[:i], row[:i])
			if !(pivot > whole*leastDamping/4) {
				return false
			}
			row[i] = math.Sqrt(pivot)
			c.free, c.lower = append(c.free, j), append(c.lower, row)
		}
		if c.ctx.Err() != nil {
			return false
		}
	}
	return true
}

// drop removes a row of the factor, and rotates the later rows back into a triangle.
func (c *cholesky) drop(position int) {
	c.free = slices.Delete(c.free, position, position+1)
	c.lower = slices.Delete(c.lower, position, position+1)
	const together = 4 // each rotation of a row waits for the last, so several rows go side by side
	for first := position; first < len(c.lower); first += together {
		from := position
		if first+together <= len(c.lower) {
			from = first
			rotateFour((*[together][]float64)(c.lower[first:]), position, c.cos[position:first], c.sin[position:first])
		}
		for i := first; i < min(first+together, len(c.lower)); i++ {
			row := c.lower[i]
			for j := from; j < i; j++ {
				row[j], row[j+1] = c.cos[j]*row[j]+c.sin[j]*row[j+1], c.cos[j]*row[j+1]-c.sin[j]*row[j]
			}
			length := math.Hypot(row[i], row[i+1])
			c.cos[i], c.sin[i] = row[i]/length, row[i+1]/length
			row[i], c.lower[i] = length, row[:i+1]
		}
	}
}

// rotateFour applies a rotation to each pair of neighbouring columns, from the column from on.
func rotateFour(rows *[4][]float64, from int, cos, sin []float64) {
	n := len(cos)
	a, b, c, d := rows[0][from:][:n+1], rows[1][from:][:n+1], rows[2][from:][:n+1], rows[3][from:][:n+1]
	w, x, y, z := a[0], b[0], c[0], d[0]
	for j, s := range sin[:n] {
		k := cos[j]
		a[j], w = k*w+s*a[j+1], k*a[j+1]-s*w
		b[j], x = k*x+s*b[j+1], k*b[j+1]-s*x
		c[j], y = k*y+s*c[j+1], k*c[j+1]-s*y
		d[j], z = k*z+s*d[j+1], k*d[j+1]-s*z
	}
	a[n], b[n], c[n], d[n] = w, x, y, z
}

func (c *cholesky) solve(d, g, normal []float64) error {
	step, push := c.step[:len(c.lower)], c.push[:len(c.lower)]
	if normal == nil {
		c.forward([][]float64{step}, [][]float64{g}, 0)
	} else {
		c.forward([][]float64{step, push}, [][]float64{g, normal}, 0)
		kernel.AddScaled(step, -floats.Dot(step, push)/floats.Dot(push, push), push)
	}
	clear(d)
	for i, row := range slices.Backward(c.lower) {
		value := step[i] / row[i]
		kernel.AddScaled(step[:i], -value, row)
		d[c.free[i]] = -value
	}
	return nil
}

// forward solves L·out = the free entries of v, for each out and its v, of which the entries before
// first are known. It takes a strip of rows at a time, which stays in the nearest cache for all of them.
func (c *cholesky) forward(outs, vs [][]float64, first int) {
	const strip = 8
	for from := first; from < len(c.lower); from += strip {
		to, rows := min(from+strip, len(c.lower)), c.lower[from:]
		for which, out := range outs {
			kernel.RowDots(out[from:to], rows, out[:from])
			rows = rows[:to-from] // the next strip has been fetched
			for i, row := range rows {
				own, solved := row[from:], out[from:from+i]
				rest := vs[which][c.free[from+i]] - out[from+i]
				for k, x := range solved {
					rest -= own[k] * x
				}
				out[from+i] = rest / own[i]
			}
		}
	}
}
