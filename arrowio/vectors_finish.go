package arrowio

import (
	"unsafe"

	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
)

// Vectors are collected rows, numbered by increasing id.
type Vectors struct {
	// Held rows of Dimension numbers each are in memory.
	Held, Dimension int
	Weights         []float64
	// Rows counts the source's rows, with the Skipped ones that had a NULL.
	Rows, Skipped int
	Sampled       bool

	ids  *ids.Dictionary
	held heldVectors
}

// Finish ends the collection; the collector must not be used again.
func (c *VectorsCollector) Finish() *Vectors {
	if c.sampler.Sampled() || c.held.len() > c.most() {
		c.cut()
	}
	order := c.ids.Order()
	v := &Vectors{Held: len(order), Dimension: c.dimension, Rows: c.rows, Skipped: c.skipped, Sampled: c.sampler.Sampled(),
		held: c.held.permuted(order)}
	v.ids, _ = c.ids.Select(order)
	v.Weights = v.held.weights
	for row := range v.Weights {
		if v.ids.Hash(int32(row), c.options.Seed) > c.sampler.Limit() {
			v.Weights[row] = 0
		}
	}
	*c = VectorsCollector{}
	return v
}

// Read writes a row's coordinates.
func (v *Vectors) Read(row int, into []float64) {
	if v.held.wide[row] {
		copy(into, unsafe.Slice((*float64)(unsafe.Pointer(v.held.first[row])), v.Dimension))
		return
	}
	narrow := unsafe.Slice(v.held.first[row], v.Dimension)
	for ; len(narrow) >= 4 && len(into) >= 4; narrow, into = narrow[4:], into[4:] {
		into[0], into[1], into[2], into[3] = float64(narrow[0]), float64(narrow[1]), float64(narrow[2]), float64(narrow[3])
	}
	for i, value := range narrow {
		into[i] = float64(value)
	}
}

// Reuse hands a row's memory over, as Dimension numbers to overwrite. That row must not be read again.
func (v *Vectors) Reuse(row int) []float32 { return unsafe.Slice(v.held.first[row], v.Dimension) }

// DropCoordinates frees them; Read must not be called afterwards.
func (v *Vectors) DropCoordinates() { v.held = heldVectors{} }

// ID is a row's id as SQL prints it.
func (v *Vectors) ID(row int) string { return v.ids.Text(int32(row)) }

// Find is the number of the row with an id.
func (v *Vectors) Find(id string) (row int, found bool) {
	code, found := v.ids.Find(id)
	return int(code), found
}
