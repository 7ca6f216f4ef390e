package bridge

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
)

// What the readers of saved selections and models share.

// Text is a value as text, which may be NULL.
type Text struct {
	Text  string
	Valid bool
}

// String quotes the text for a message.
func (t Text) String() string {
	if !t.Valid {
		return "NULL"
	}
	return strconv.Quote(t.Text)
}

// TextAt borrows the array's memory.
func TextAt(a arrow.Array, row int) Text {
	if texts, ok := a.(*array.String); ok && texts.IsValid(row) {
		return Text{texts.Value(row), true}
	}
	return Text{}
}

// ByGroup holds a saved result for each group, or one under the zero key.
type ByGroup[T any] struct {
	named ids.Map[*T]
	null  *T
	All   []*T
}

// Find gives nil for a group that was not saved.
func (g *ByGroup[T]) Find(key Text) *T {
	if !key.Valid {
		return g.null
	}
	saved, _ := g.named.Find(key.Text)
	return saved
}

// At adds the group if it is new.
func (g *ByGroup[T]) At(key Text) *T {
	if key.Valid && g.named.Has(key.Text) || !key.Valid && g.null != nil {
		return g.Find(key)
	}
	saved := new(T)
	if g.All = append(g.All, saved); key.Valid {
		g.named.Set(key.Text, saved)
	} else {
		g.null = saved
	}
	return saved
}

// ModelGroupColumn finds the column with the group of each row of a model. It is -1 without per_col.
func ModelGroupColumn(o *call.Options, names []string, columns []arrow.Array) (int, error) {
	per := naming.Index(names, "per")
	if !o.Given(call.PerOption) {
		for row := 1; per >= 0 && row < columns[per].Len(); row++ {
			if first, other := TextAt(columns[per], 0), TextAt(columns[per], row); other != first {
				return -1, SeveralGroups(first, other)
			}
		}
		return -1, nil
	}
	if per < 0 {
		per = naming.Index(names, o.Text(call.PerOption))
	}
	if per < 0 {
		return -1, errors.New("per_col needs a model with a column per: fit it with per_col, or leave that out here")
	}
	return per, nil
}

// SeveralGroups is the error for a model of many fits in a call without per_col.
func SeveralGroups(first, other Text) error {
	return fmt.Errorf("model has several groups in its column per, such as %s and %s: pass per_col, or the rows of one fit", first, other)
}
