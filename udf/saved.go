package udf

import (
	"errors"
	"fmt"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
)

// What the readers of saved selections and models share.

// groupKey is a value of per_col as text.
type groupKey struct {
	text  string
	valid bool
}

// groupAt borrows the array's memory.
func groupAt(a arrow.Array, row int) groupKey {
	if texts, ok := a.(*array.String); ok && texts.IsValid(row) {
		return groupKey{texts.Value(row), true}
	}
	return groupKey{}
}

// byGroup holds a saved result for each group, or one under the zero key.
type byGroup[T any] struct {
	named ids.Map[*T]
	null  *T
	all   []*T
}

// find gives nil for a group that was not saved.
func (g *byGroup[T]) find(key groupKey) *T {
	if !key.valid {
		return g.null
	}
	saved, _ := g.named.Find(key.text)
	return saved
}

// at adds the group if it is new.
func (g *byGroup[T]) at(key groupKey) *T {
	if key.valid && g.named.Has(key.text) || !key.valid && g.null != nil {
		return g.find(key)
	}
	saved := new(T)
	if g.all = append(g.all, saved); key.valid {
		g.named.Set(key.text, saved)
	} else {
		g.null = saved
	}
	return saved
}

// modelGroupColumn finds the column with the group of each row of a model. It is -1 without per_col.
func modelGroupColumn(o *options, names []string, columns []arrow.Array) (int, error) {
	per := naming.Index(names, "per")
	if !o.Given(perOption) {
		for row := 1; per >= 0 && row < columns[per].Len(); row++ {
			if first, other := groupAt(columns[per], 0), groupAt(columns[per], row); other != first {
				return -1, fmt.Errorf("model has several groups in its column per, such as %q and %q: pass per_col, or the rows of one fit",
					first.text, other.text)
			}
		}
		return -1, nil
	}
	if per < 0 {
		per = naming.Index(names, o.Text(perOption, ""))
	}
	if per < 0 {
		return -1, errors.New("per_col needs a model with a column per: fit it with per_col, or leave that out here")
	}
	return per, nil
}
