package job

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/cluster/internal/shards"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

// Ratings travel as rows of user, item, value and perhaps weight, with nothing
// between them. An integer id is a varint, and any other its length and text. A
// number is a varint of its bytes in reverse, which makes a star rating 2 bytes.

// The places of the columns in a batch of ratings.
const (
	userColumn = iota
	itemColumn
	valueColumn
	weightColumn
)

// ratingsFormat is how one input's ratings are read and sent.
type ratingsFormat struct {
	// fields are the user's columns, by role. Without a value, every value is 1.
	fields             []arrow.Field
	hasValue, weighted bool
	names              call.ColumnNames
}

// findRatings gives the places of the columns to read, by role.
func findRatings(f *shards.File, o *call.Options) (format ratingsFormat, columns []int, err error) {
	request := o.Request("source")
	names, err := request.Resolve(f.Schema.Fields())
	if err != nil {
		return format, nil, err
	}
	format.names = names
	_, format.hasValue = names["value"]
	_, format.weighted = names["weight"]
	format.fields = make([]arrow.Field, len(request.Roles()))
	for i, role := range request.Roles() {
		if name, found := names[role.Name]; found {
			at := f.Schema.FieldIndices(name)[0]
			format.fields[i], columns = f.Schema.Field(at), append(columns, at)
			if field := format.fields[i]; role.Kind == call.AsID && !shards.HasText(field.Type) {
				return format, nil, fmt.Errorf("the %s column %q is %s, which cannot be an id on a cluster: cast it to text", role.Name, name, field.Type)
			}
		}
	}
	return format, columns, nil
}

// batch names its columns as the user does, for errors.
func (f ratingsFormat) batch(columns []arrow.Array) arrow.RecordBatch {
	names := make([]string, len(columns))
	for role := range names {
		names[role] = f.fields[role].Name
	}
	return shards.Batch(names, columns)
}

// convert gives a batch of the input the form that a collector takes.
func (f ratingsFormat) convert(batch arrow.RecordBatch) (_ arrow.RecordBatch, err error) {
	columns := slices.Clone(batch.Columns())
	for role := range valueColumn {
		if f.isInteger(role) {
			continue
		}
		if columns[role], err = shards.Texts(columns[role]); err != nil {
			return nil, fmt.Errorf("the column %q: %w", f.fields[role].Name, err)
		}
	}
	for i := valueColumn; i < len(columns); i++ {
		if columns[i].DataType().ID() == arrow.DECIMAL128 {
			columns[i], _ = shards.CastToDouble(columns[i]) // which takes any number
		}
	}
	if !f.hasValue {
		columns = slices.Insert(columns, valueColumn, doubles(slices.Repeat([]float64{1}, int(batch.NumRows()))))
	}
	return f.batch(columns), nil
}

func (f ratingsFormat) isInteger(role int) bool { return arrow.IsInteger(f.fields[role].Type.ID()) }

func appendText(data []byte, id string) []byte {
	return append(binary.AppendUvarint(data, uint64(len(id))), id...)
}

func appendNumber(data []byte, x float64) []byte {
	return binary.AppendUvarint(data, bits.ReverseBytes64(math.Float64bits(x)))
}

// eachRow passes send each row without a NULL of a converted batch, encoded, and
// the part of it that is the user. Both are valid only during the call.
func (f ratingsFormat) eachRow(batch arrow.RecordBatch, send func(user, row []byte)) (skipped int64) {
	n, columns := int(batch.NumRows()), batch.Columns()
	writers := make([]func(data []byte, row int) []byte, len(columns))
	for role, a := range columns {
		if role >= valueColumn {
			values, _ := column.Floats(a, 0, n, new([]float64)) // checkRole has seen the type
			writers[role] = func(data []byte, row int) []byte { return appendNumber(data, values[row]) }
		} else if ids, ok := column.Ints(a, 0, n, new([]int64)); ok {
			writers[role] = func(data []byte, row int) []byte { return binary.AppendVarint(data, ids[row]) }
		} else {
			writers[role] = func(data []byte, row int) []byte { return appendText(data, a.ValueStr(row)) }
		}
	}
	nullable := slices.DeleteFunc(slices.Clone(columns), func(a arrow.Array) bool { return a.NullN() == 0 })
	var data []byte
	for row := range n {
		if slices.ContainsFunc(nullable, func(a arrow.Array) bool { return column.IsNull(a, row) }) {
			skipped++
			continue
		}
		data = writers[userColumn](data[:0], row)
		user := len(data)
		for _, write := range writers[itemColumn:] {
			data = write(data, row)
		}
		send(data[:user], data)
	}
	return skipped
}

// encode gives the rows of a sample.
func (f ratingsFormat) encode(r *arrowio.Ratings) (data []byte) {
	users, items := f.encodeIDs(userColumn, r.Table.Users, r.UserID), f.encodeIDs(itemColumn, r.Table.Items, r.ItemID)
	for _, block := range r.Table.Blocks {
		for row, user := range block.User {
			data = appendNumber(append(append(data, users[user]...), items[block.Item[row]]...), block.At(row))
			if f.weighted {
				data = appendNumber(data, r.Table.Weights[user])
			}
		}
	}
	return data
}

func (f ratingsFormat) encodeIDs(role, n int, id func(int) string) [][]byte {
	encoded := make([][]byte, n)
	for i := range encoded {
		if !f.isInteger(role) {
			encoded[i] = appendText(nil, id(i))
		} else if signed, err := strconv.ParseInt(id(i), 10, 64); err == nil {
			encoded[i] = binary.AppendVarint(nil, signed)
		} else {
			unsigned, _ := strconv.ParseUint(id(i), 10, 64)
			encoded[i] = binary.AppendVarint(nil, int64(unsigned))
		}
	}
	return encoded
}

// decode adds encoded rows to a collector.
func (f ratingsFormat) decode(c *arrowio.RatingsCollector, data []byte) error {
	const batchRows = 8192
	roles := weightColumn
	if f.weighted {
		roles++
	}
	isText := []bool{!f.isInteger(userColumn), !f.isInteger(itemColumn), false, false}
	words, ids := make([][]int64, roles), make([][]string, roles)
	for rest := data; len(rest) > 0; {
		rows := 0
		for ; rows < batchRows && len(rest) > 0; rows++ {
			for role := range roles {
				word, size := binary.Uvarint(rest)
				switch rest = rest[size:]; {
				case isText[role]:
					ids[role], rest = append(ids[role][:rows], string(rest[:word])), rest[word:]
				case role < valueColumn:
					words[role] = append(words[role][:rows], int64(word>>1)^-int64(word&1))
				default:
					words[role] = append(words[role][:rows], int64(bits.ReverseBytes64(word)))
				}
			}
		}
		columns := make([]arrow.Array, roles)
		for role := range columns {
			switch {
			case isText[role]:
				columns[role] = texts(ids[role]...)
			case role >= valueColumn:
				columns[role] = numbers(arrow.PrimitiveTypes.Float64, words[role])
			case f.fields[role].Type.ID() == arrow.UINT64:
				columns[role] = numbers(arrow.PrimitiveTypes.Uint64, words[role])
			default:
				columns[role] = numbers(arrow.PrimitiveTypes.Int64, words[role])
			}
		}
		if err := c.Add(f.batch(columns), 0, rows); err != nil {
			return err
		}
	}
	return nil
}
