package arrowio

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/internal/ingest/lowest"
)

// VectorsOptions say how (id, vector) rows are collected.
type VectorsOptions struct {
	// Sample, if above 0, is the most rows to keep. Seed decides which: the same
	// ones for any order or split of the rows.
	Sample int
	Seed   uint64
	// MaxValues is the most coordinates to hold; beyond it rows are sampled. 0 means 500 million.
	MaxValues int
	// Always lists ids to hold even if they are not in the sample. They then weigh 0.
	Always []string
	// Relevance says that the third column is no weight but a relevance, which may be negative.
	Relevance bool
}

// VectorsCollector gathers batches whose columns are an id, a list of numbers
// and, if there is a third, a weight. A row with a NULL, in the list too, is
// skipped and counted. It is for one goroutine; use several and merge them.
type VectorsCollector struct {
	options       *VectorsOptions
	ids           *ids.Dictionary
	held          heldVectors // by the id's code
	sampler       lowest.Sampler
	slab          hugepages.Slab[float32]
	narrow        []float32 // scratch
	dimension     int
	firstID       string // of a row with that dimension
	rows, skipped int
}

// defaultMaxValues take 2 GB as float32.
const defaultMaxValues = 500_000_000

// NewVectorsCollector returns an empty collector.
func NewVectorsCollector(options VectorsOptions) *VectorsCollector {
	if !slices.IsSorted(options.Always) {
		options.Always = slices.Sorted(slices.Values(options.Always))
	}
	options.MaxValues = cmp.Or(options.MaxValues, defaultMaxValues)
	return &VectorsCollector{options: &options, ids: new(ids.Dictionary)}
}

// Add copies what it keeps of rows [from, to) of a batch.
func (c *VectorsCollector) Add(batch arrow.RecordBatch, from, to int) error {
	columns := batch.Columns()
	if len(columns) < 2 || len(columns) > 3 {
		return fmt.Errorf("vectors need the columns id, vector and perhaps weight, but there are %d", len(columns))
	}
	lists, ok := columns[1].(array.ListLike)
	if !ok || !column.IsNumeric(lists.ListValues().DataType()) {
		return errors.New("the vector column must be a LIST or ARRAY of numbers: cast it, or name another with vector_col")
	}
	var (
		rowIDs           ids.Column
		scratch, weights []float64
	)
	err := rowIDs.Read(columns[0], from, to)
	if err == nil && len(columns) == 3 {
		weights, err = column.Floats(columns[2], from, to, new([]float64))
	}
	if err != nil {
		return err
	}
	sampled := rowIDs.AppendAtMost(nil, to-from, c.options.Seed, c.sampler.Limit())
	for row := 0; row < to-from && err == nil; row++ {
		c.rows++
		start, end := lists.ValueOffsets(from + row)
		if slices.ContainsFunc(columns, func(a arrow.Array) bool { return column.IsNull(a, from+row) }) ||
			anyNull(lists.ListValues(), int(start), int(end)) {
			c.skipped++
			continue
		}
		values, _ := column.Floats(lists.ListValues(), int(start), int(end), &scratch) // it is numeric
		weight := 1.0
		if weights != nil {
			weight = weights[row]
		}
		if err = c.check(&rowIDs, row, values, weight); err == nil {
			if _, in := slices.BinarySearch(sampled, int32(row)); in || c.always(func() string { return rowIDs.Text(row) }) {
				err = c.hold(&rowIDs, row, values, weight)
			}
		}
	}
	c.trim()
	return err
}

func anyNull(a arrow.Array, from, to int) bool {
	for i := from; i < to && a.NullN() > 0; i++ {
		if column.IsNull(a, i) {
			return true
		}
	}
	return false
}

func (c *VectorsCollector) always(id func() string) bool {
	if len(c.options.Always) == 0 {
		return false
	}
	_, found := slices.BinarySearch(c.options.Always, id())
	return found
}

func (c *VectorsCollector) check(rowIDs *ids.Column, row int, values []float64, weight float64) error {
	if len(values) == 0 {
		return fmt.Errorf("the vector of id %q is empty: filter such rows out", rowIDs.Text(row))
	}
	if len(values) != c.dimension {
		if err := c.setDimension(len(values), strings.Clone(rowIDs.Text(row))); err != nil {
			return err
		}
	}
	for _, value := range values {
		if !(math.Abs(value) <= largestValue) {
			return fmt.Errorf("the vector of id %q holds %v, but must hold finite numbers of at most %v in size: "+
				"correct such rows or filter them out", rowIDs.Text(row), value, largestValue)
		}
	}
	if c.options.Relevance && !(math.Abs(weight) <= largestValue) {
		return fmt.Errorf("the relevance of id %q is %v, but must be a finite number: correct such rows or filter them out", rowIDs.Text(row), weight)
	} else if !c.options.Relevance && !(weight >= 0 && weight <= largestValue) {
		return fmt.Errorf("the weight of id %q is %v, but must be a finite number and not negative", rowIDs.Text(row), weight)
	}
	return nil
}

func (c *VectorsCollector) setDimension(dimension int, id string) error {
	if c.dimension == 0 {
		c.dimension, c.firstID = dimension, id
	} else if dimension != c.dimension && dimension != 0 {
		return fmt.Errorf("the vectors differ in length: id %q has %d numbers and id %q has %d", c.firstID, c.dimension, id, dimension)
	}
	return nil
}

func (c *VectorsCollector) hold(rowIDs *ids.Column, row int, values []float64, weight float64) error {
	var code [1]int32
	if err := c.ids.Encode(code[:], rowIDs, []int32{int32(row)}); err != nil {
		return err
	}
	if int(code[0]) < c.held.len() {
		return c.repeated(code[0])
	}
	switch narrow := column.Resize(&c.narrow, len(values)); {
	case !narrowExactly(narrow, values):
		c.held.add(arrow.GetData[float32](arrow.GetBytes(slices.Clone(values))), true, weight)
	case c.options.Sample > 0 || c.sampler.Sampled(): // the row may yet be dropped, and a slab would keep its memory
		c.held.add(slices.Clone(narrow), false, weight)
	default:
		c.held.add(append(c.slab.Take(len(narrow))[:0], narrow...), false, weight)
	}
	return nil
}

// repeated is the error for an id that did not get the next code.
func (c *VectorsCollector) repeated(code int32) error {
	return fmt.Errorf("the id %q is on two rows: give each vector an id of its own", c.ids.Text(code))
}

// Merge takes over the rows of a collector with the same options and the same
// type of id. The other one must not be used again.
func (c *VectorsCollector) Merge(other *VectorsCollector) error {
	err := c.setDimension(other.dimension, other.firstID)
	for _, code := range c.ids.Absorb(other.ids) {
		if err == nil && int(code) < c.held.len() {
			err = c.repeated(code)
		}
	}
	if err != nil {
		return err
	}
	c.held.join(other.held)
	c.rows, c.skipped = c.rows+other.rows, c.skipped+other.skipped
	c.sampler.Merge(other.sampler)
	c.trim()
	return nil
}

// most is the size of the sample.
func (c *VectorsCollector) most() int {
	return min(max(1, c.options.MaxValues/max(1, c.dimension)), cmp.Or(c.options.Sample, math.MaxInt))
}

func (c *VectorsCollector) trim() {
	if lowest.Overgrown(c.held.len()-len(c.options.Always), c.most()) {
		c.cut()
	}
}

func (c *VectorsCollector) cut() {
	hashes := c.ids.Hashes(c.options.Seed)
	kept := c.sampler.Cut(hashes, lowest.Room{Units: c.most()})
	for code, hash := range hashes {
		if hash > c.sampler.Limit() && c.always(func() string { return c.ids.Text(int32(code)) }) {
			kept = append(kept, int32(code))
		}
	}
	c.ids, _ = c.ids.Select(kept)
	c.held = c.held.permuted(kept)
}
