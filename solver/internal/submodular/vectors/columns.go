package vectors

import (
	"math"
	"sync"
	"unsafe"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Columns are vectors in the panels of kernel.Distances. The last panel is
// filled up with vectors that are infinitely far from every row.
type Columns struct {
	// Rows says which vector each column is.
	Rows []int
	// Panels is the numbers of all the panels.
	Panels []int32
	narrow []float32
	wide   []float64
	// whole says that the columns are the space's rows in their order.
	whole bool
}

// Padded is the number of columns in all the panels.
func (c *Columns) Padded() int { return len(c.Panels) * kernel.PanelWidth }

// released holds small Columns with copies of their vectors, which are packed by the thousand.
var released = sync.Pool{New: func() any { return new(Columns) }}

// Release lets the next Pack use the memory. It is optional, and ends the use of c.
func (c *Columns) Release() {
	const mostValues = 1 << 19
	if held := cap(c.narrow) + cap(c.wide); held > 0 && held <= mostValues {
		c.Rows = nil
		released.Put(c)
	}
}

// Pack copies some of the vectors.
func (s *Space) Pack(rows []int) *Columns {
	// Looking a distance up is quicker than finding it again, unless the rows are many for their coordinates.
	const rowsPerCoordinate = 12
	panels, whole := kernel.FirstRows((len(rows)+kernel.PanelWidth-1)/kernel.PanelWidth), len(rows) == s.Len && &rows[0] == &s.All[0]
	if s.matrix != nil && (whole || s.Len < rowsPerCoordinate*s.Dimension) {
		return &Columns{Rows: rows, Panels: panels, whole: whole}
	}
	c := released.Get().(*Columns)
	if *c = (Columns{Rows: rows, Panels: panels, narrow: c.narrow[:0], wide: c.wide[:0]}); s.wide != nil {
		c.wide = pack(c.wide, s.wide, rows, s.Dimension)
	} else {
		c.narrow = pack(c.narrow, s.narrow, rows, s.Dimension)
	}
	return c
}

func pack[V float32 | float64](panels []V, vectors []*V, rows []int, dimension int) []V {
	const width, together = kernel.PanelWidth, 4
	padded := (len(rows) + width - 1) / width * width
	if cap(panels) < padded*dimension {
		panels = hugepages.Make[V](padded * dimension)
	}
	panels = panels[:padded*dimension]
	vector := func(column int) []V { return unsafe.Slice(vectors[rows[min(column, len(rows)-1)]], dimension) }
	for column := 0; column < padded; column += together {
		lanes := panels[column/width*width*dimension+column%width:]
		a, b, c, d := vector(column), vector(column+1), vector(column+2), vector(column+3)
		for i := range dimension {
			four := (*[together]V)(lanes[i*width:])
			four[0], four[1], four[2], four[3] = a[i], b[i], c[i], d[i]
		}
	}
	for column := len(rows); column < padded; column++ {
		panels[column/width*width*dimension+column%width] = V(math.Inf(1))
	}
	return panels
}
