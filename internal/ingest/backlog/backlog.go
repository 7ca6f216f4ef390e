// Package backlog keeps a few Arrow rows as plain bytes. Small groups come by the
// hundred thousand, and each would take far more as a collector or as Arrow arrays.
package backlog

import (
	"encoding/binary"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

// mostBytes is where a collector's fixed costs have stopped mattering, and a sample may begin to.
const mostBytes = 8 << 10

// Rows is stretches of batches that have one schema. Each is its length and then its columns.
type Rows []byte

// workspace is scratch space, so that a group allocates only what it keeps.
type workspace struct {
	packed  [2 * mostBytes]byte
	columns []growingArray
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Add appends rows [from, to) of a batch. It reports false, and adds nothing, if they are too many or of a type that it cannot hold.
func (r *Rows) Add(batch arrow.RecordBatch, from, to int) bool {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	packed, ok := binary.AppendUvarint(w.packed[:0], uint64(to-from)), true
	for _, values := range batch.Columns() {
		if packed, ok = pack(packed, values, from, to); !ok {
			return false
		}
	}
	return r.Merge(packed)
}

// Merge is Add for other rows.
func (r *Rows) Merge(other Rows) bool {
	if len(*r)+len(other) > mostBytes {
		return false
	}
	*r = append(*r, other...)
	return true
}

// Replay shows all the rows as one batch, which dies when use returns.
func (r Rows) Replay(schema *arrow.Schema, use func(arrow.RecordBatch) error) error {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	growing := column.Resize(&w.columns, schema.NumFields())
	for i := range growing {
		growing[i].start(schema.Field(i).Type)
	}
	for unread := Reader(r); len(unread) > 0; {
		n := unread.Count()
		for i := range growing {
			growing[i].unpack(&unread, n)
		}
	}
	columns := make([]arrow.Array, len(growing))
	for i := range columns {
		columns[i] = array.MakeFromData(growing[i].data())
	}
	return use(array.NewRecordBatch(schema, columns, -1))
}
