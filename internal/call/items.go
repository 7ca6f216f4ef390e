package call

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

var itemsLayout = &Layout{check: checkItemsFirst, Roles: []Role{
	{"item", "", AsText, ByPosition},
	{"cost", "cost_col", AsNumber, OnlyIfNamed},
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
	Given  bool
	IDs    []string
	RowOf  map[string]int
	Costs  []float64 // nil without cost_col
	levels []level   // coarsest first
}

// level is one column of categories.
type level struct {
	column     string
	categoryOf []int // by row; noCategory for NULL
	categories []category
	numberOf   map[string]int
}

type category struct {
	name      string
	quota     float64 // from quota_col; +Inf for NULL
	firstItem int
}

const noCategory = -1

// parseQuotas reads quota, one for each level, and checks that it fits the other options.
func parseQuotas(o *Options) (quotas []int) {
	levels, fromColumns := len(o.Texts("category_col")), len(o.Texts("quota_col"))
	for _, quota := range o.Numbers("quota") {
		if quota < 0 || quota != math.Trunc(quota) {
			o.Failf("a quota must be a whole number of at least 0, got %v", quota)
		}
		quotas = append(quotas, int(min(quota, maxPicks)))
	}
	switch given := len(quotas) + fromColumns; {
	case len(quotas) > 0 && fromColumns > 0:
		o.Failf("pass quota or quota_col, not both")
	case levels == 0 && given > 0:
		o.Failf("a quota needs category_col, the column of items that holds the categories")
	case levels != given:
		o.Failf("category_col names %d column(s), so quota or quota_col must have as many; got %d", levels, given)
	}
	return quotas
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
	// DuckDB lists the rows in any order, and errors should not depend on it.
	order := make([]int, 0, batch.NumRows())
	for row := range source.ids.Len() {
		if source.ids.IsValid(row) {
			order = append(order, row)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(source.ids.Value(a), source.ids.Value(b)) })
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
	return t, nil
}

// itemColumns are the columns of the items table, in the order of the options.
type itemColumns struct {
	ids        *array.String
	costs      *array.Float64
	categories []arrow.Array
	quotas     []arrow.Array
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
	c.categories, c.quotas = inOrder("categories", "category_col"), inOrder("quotas", "quota_col")
	return c
}

func (c itemColumns) checkSame(row, other int) error {
	attributes := slices.Concat(c.categories, c.quotas)
	if c.costs != nil {
		attributes = append(attributes, c.costs)
	}
	for _, a := range attributes {
		if a.ValueStr(row) != a.ValueStr(other) {
			values := []string{a.ValueStr(row), a.ValueStr(other)}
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
				id, strings.ReplaceAll(source.costs.ValueStr(row), array.NullValueStr, "NULL"))
		}
		t.Costs = append(t.Costs, cost)
	}
	for depth := range t.levels {
		if err := t.categorise(item, depth, source, row); err != nil {
			return err
		}
	}
	return nil
}

// categorise puts an item in its category of one level.
func (t *ItemsTable) categorise(item, depth int, source itemColumns, row int) error {
	l := &t.levels[depth]
	if source.categories[depth].IsNull(row) {
		l.categoryOf = append(l.categoryOf, noCategory)
		return nil
	}
	name, quota := source.categories[depth].ValueStr(row), math.Inf(1)
	if depth < len(source.quotas) && source.quotas[depth].IsValid(row) {
		text := source.quotas[depth].ValueStr(row)
		var err error
		if quota, err = strconv.ParseFloat(text, 64); err != nil || quota < 0 || quota != math.Trunc(quota) {
			return fmt.Errorf("item %q has the quota %q, but a quota must be a whole number of at least 0", t.IDs[item], text)
		}
	}
	number, exists := l.numberOf[name]
	if !exists {
		name, number = strings.Clone(name), len(l.categories)
		l.categories, l.numberOf[name] = append(l.categories, category{name, quota, item}), number
	}
	l.categoryOf = append(l.categoryOf, number)

	first := l.categories[number].firstItem
	if quota != l.categories[number].quota {
		return fmt.Errorf("items %q and %q give different quotas for %s: repeat one quota on all of a category's items",
			t.IDs[first], t.IDs[item], l.describe(number))
	}
	for _, coarser := range t.levels[:depth] {
		if coarser.categoryOf[item] != coarser.categoryOf[first] {
			return fmt.Errorf("the categories do not nest: items %q and %q share %s but differ in %s: "+
				"list the coarsest column first, or make the finer categories distinct", t.IDs[first], t.IDs[item], l.describe(number), coarser.column)
		}
	}
	return nil
}

func (l *level) describe(number int) string {
	return l.column + " " + strconv.Quote(l.categories[number].name)
}

// limit adds the table's limits for n items. Those that it lacks are excluded.
func (t *ItemsTable) limit(l *selection.Limits, quotas []int, n int, find func(id string) (int, bool)) {
	if t.Costs != nil {
		l.Cost = make([]float64, n)
	}
	firstQuota := make([]int, len(t.levels))
	for depth, level := range t.levels {
		firstQuota[depth] = len(l.Quotas)
		for number, category := range level.categories {
			most := int(min(category.quota, maxPicks))
			if depth < len(quotas) {
				most = quotas[depth]
			}
			l.Quotas = append(l.Quotas, selection.Quota{Name: level.describe(number), Most: most})
		}
	}
	listed := make([]bool, n)
	for row, id := range t.IDs {
		item, found := find(id)
		if !found {
			continue
		}
		if listed[item] = true; t.Costs != nil {
			l.Cost[item] = t.Costs[row]
		}
		for depth, level := range t.levels {
			if number := level.categoryOf[row]; number != noCategory {
				quota := &l.Quotas[firstQuota[depth]+number]
				quota.Items = append(quota.Items, item)
			}
		}
	}
	for item, isListed := range listed {
		if !isListed {
			l.Exclude = append(l.Exclude, item)
		}
	}
}
