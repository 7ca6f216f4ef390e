package call

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

var itemsLayout = &Layout{check: checkItemsFirst, Roles: []Role{
	{"item", "", AsText, ByPosition},
	{"cost", "cost_col", AsNumber, OnlyIfNamed},
	{"bonus", "bonus_col", AsNumber, OnlyIfNamed},
	{"categories", "category_col", AsText, ManyIfNamed},
	{"quotas", "quota_col", AsText, ManyIfNamed},
}}

func checkItemsFirst(_ string, _, _, left []string) error {
	if naming.Index(left, "item") >= 0 && naming.Index([]string{"rank", "per"}, left[0]) >= 0 {
		return fmt.Errorf("items must have its ids first, but starts with %q: pass a CTE with SELECT item, * EXCLUDE (item)", left[0])
	}
	return nil
}

// ItemsTable is the items argument, with each item once.
type ItemsTable struct {
	Given   bool
	IDs     []string
	RowOf   map[string]int
	Costs   []float64 // nil without cost_col
	Bonuses []float64 // nil without bonus_col
	levels  []level   // coarsest first
}

func ParseItemsTable(o *Options) (*ItemsTable, error) {
	batch, names := o.Table("items")
	t := &ItemsTable{Given: batch != nil, RowOf: map[string]int{}}
	if batch == nil || batch.NumRows() == 0 {
		return t, nil
	}
	named := o.Request("items").Named
	source := readItemColumns(named, batch, names)
	for _, name := range named["category_col"] {
		t.levels = append(t.levels, level{column: name, numberOf: map[string]int{}})
	}
	if source.costs != nil {
		t.Costs = []float64{}
	}
	order := rowsByID(source.ids)
	for i, row := range order {
		var err error
		if i > 0 && source.ids.Value(row) == source.ids.Value(order[i-1]) {
			err = source.checkSame(row, order[i-1])
		} else {
			err = t.add(source, row)
		}
		if err != nil {
			return nil, err
		}
	}
	return t, t.checkNesting()
}

// itemColumns are the columns of the items table, in the order of the options.
type itemColumns struct {
	ids            *array.String
	costs, bonuses *array.Float64
	categories     []arrow.Array
	quotas         []arrow.Array
}

func readItemColumns(named map[string][]string, batch arrow.RecordBatch, names ColumnNames) (c itemColumns) {
	inOrder := func(role, option string) (columns []arrow.Array) {
		for _, name := range named[option] {
			many := batch.Column(batch.Schema().FieldIndices(role)[0]).(*array.Struct)
			columns = append(columns, many.Field(naming.Index(names.Many(role), name)))
		}
		return columns
	}
	c.ids = batch.Column(0).(*array.String)
	if at := batch.Schema().FieldIndices("cost"); at != nil {
		c.costs = batch.Column(at[0]).(*array.Float64)
	}
	if at := batch.Schema().FieldIndices("bonus"); at != nil {
		c.bonuses = batch.Column(at[0]).(*array.Float64)
	}
	c.categories, c.quotas = inOrder("categories", "category_col"), inOrder("quotas", "quota_col")
	return c
}

func (c itemColumns) checkSame(row, other int) error {
	attributes := slices.Concat(c.categories, c.quotas)
	for _, numbers := range []*array.Float64{c.costs, c.bonuses} {
		if numbers != nil {
			attributes = append(attributes, numbers)
		}
	}
	for _, a := range attributes {
		if values := []string{showEntries(a, row), showEntries(a, other)}; values[0] != values[1] {
			return fmt.Errorf("items lists the item %q twice, with %q and with %q: keep one row for each item",
				c.ids.Value(row), slices.Min(values), slices.Max(values))
		}
	}
	return nil
}

func (t *ItemsTable) add(source itemColumns, row int) error {
	id, item := strings.Clone(source.ids.Value(row)), len(t.IDs)
	t.IDs, t.RowOf[id] = append(t.IDs, id), item
	if source.costs != nil {
		cost := source.costs.Value(row)
		if source.costs.IsNull(row) || !(cost >= 0) || math.IsInf(cost, 0) {
			return fmt.Errorf("item %q has the cost %s, but a cost must be a finite number and not negative: correct it, or filter the item out",
				id, showCell(source.costs, row))
		}
		t.Costs = append(t.Costs, cost)
	}
	if source.bonuses != nil {
		bonus := source.bonuses.Value(row)
		if source.bonuses.IsNull(row) || !(math.Abs(bonus) <= largestNumber) {
			return fmt.Errorf("item %q has the bonus %s, but a bonus must be a finite number: correct it, or make it 0", id, showCell(source.bonuses, row))
		}
		t.Bonuses = append(t.Bonuses, bonus)
	}
	for depth := range t.levels {
		if err := t.categorise(item, depth, source, row); err != nil {
			return err
		}
	}
	return nil
}

// largestNumber keeps sums far from overflow.
const largestNumber = 1e100

func showCell(column arrow.Array, row int) string {
	return strings.ReplaceAll(column.ValueStr(row), array.NullValueStr, "NULL")
}

// limit adds the table's limits for n items. Those that it lacks are excluded.
func (t *ItemsTable) limit(l *selection.Limits, quotas []int, n int, find func(id string) (int, bool)) {
	listed, itemOf := make([]bool, n), slices.Repeat([]int{-1}, len(t.IDs))
	for row, id := range t.IDs {
		if item, found := find(id); found {
			listed[item], itemOf[row] = true, item
		}
	}
	t.addQuotas(l, quotas, itemOf)
	for item, isListed := range listed {
		if !isListed {
			l.Exclude = append(l.Exclude, item)
		}
	}
}

// Numbered gives Costs or Bonuses for n items, with 0 for those that the table lacks. It is nil if they are.
func (t *ItemsTable) Numbered(byRow []float64, n int, find func(id string) (int, bool)) []float64 {
	if byRow == nil {
		return nil
	}
	byItem := make([]float64, n)
	for row, id := range t.IDs {
		if item, found := find(id); found {
			byItem[item] = byRow[row]
		}
	}
	return byItem
}
