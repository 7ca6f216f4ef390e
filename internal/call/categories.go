package call

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

// level is one column of categories.
type level struct {
	column       string
	categoriesOf [][]int // by row
	categories   []category
	numberOf     map[string]int
	// tagged says that some item is in several categories, so that they need not nest.
	tagged bool
}

type category struct {
	name      string
	quota     float64 // from quota_col; +Inf for NULL
	firstItem int
}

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

// entriesAt gives a row of a column of texts, or of lists of them, as a range of an array.
func entriesAt(column arrow.Array, row int) (texts arrow.Array, from, to int) {
	if column.IsNull(row) {
		return column, 0, 0
	}
	if list, ok := column.(array.ListLike); ok {
		from, to := list.ValueOffsets(row)
		return list.ListValues(), int(from), int(to)
	}
	return column, row, row + 1
}

// showEntries writes such a row for a message.
func showEntries(column arrow.Array, row int) string {
	var shown []string
	for texts, at, to := entriesAt(column, row); at < to; at++ {
		shown = append(shown, texts.ValueStr(at))
	}
	if shown == nil {
		return array.NullValueStr
	}
	return strings.Join(shown, ", ")
}

// categorise puts an item in its categories of one level. One quota holds for them all, or a list has one for each.
func (t *ItemsTable) categorise(item, depth int, source itemColumns, row int) error {
	l := &t.levels[depth]
	names, from, to := entriesAt(source.categories[depth], row)
	var quotas arrow.Array
	var firstQuota, endQuota int
	if depth < len(source.quotas) {
		quotas, firstQuota, endQuota = entriesAt(source.quotas[depth], row)
	}
	given := endQuota - firstQuota
	if given > 1 && given != to-from {
		return fmt.Errorf("item %q has %d quotas for its %d categories in %s: give one for each", t.IDs[item], given, to-from, l.column)
	}
	var numbers []int
	for at := from; at < to; at++ {
		if names.IsNull(at) {
			continue
		}
		quota := math.Inf(1)
		if place := firstQuota + min(at-from, given-1); given > 0 && quotas.IsValid(place) {
			text := quotas.ValueStr(place)
			var err error
			if quota, err = strconv.ParseFloat(text, 64); err != nil || quota < 0 || quota != math.Trunc(quota) {
				return fmt.Errorf("item %q has the quota %q, but a quota must be a whole number of at least 0", t.IDs[item], text)
			}
		}
		number := l.number(names.ValueStr(at), quota, item)
		if known := l.categories[number]; quota != known.quota {
			return fmt.Errorf("items %q and %q give different quotas for %s: repeat one quota on all of a category's items",
				t.IDs[known.firstItem], t.IDs[item], l.describe(number))
		}
		if !slices.Contains(numbers, number) {
			numbers = append(numbers, number)
		}
	}
	l.categoriesOf, l.tagged = append(l.categoriesOf, numbers), l.tagged || len(numbers) > 1
	return nil
}

// number adds a category if it is new.
func (l *level) number(name string, quota float64, item int) int {
	number, exists := l.numberOf[name]
	if !exists {
		name, number = strings.Clone(name), len(l.categories)
		l.categories, l.numberOf[name] = append(l.categories, category{name, quota, item}), number
	}
	return number
}

func (t *ItemsTable) checkNesting() error {
	for item := range t.IDs {
		for depth, l := range t.levels {
			if l.tagged || len(l.categoriesOf[item]) == 0 {
				continue
			}
			number := l.categoriesOf[item][0]
			first := l.categories[number].firstItem
			for _, coarser := range t.levels[:depth] {
				if !coarser.tagged && !slices.Equal(coarser.categoriesOf[item], coarser.categoriesOf[first]) {
					return fmt.Errorf("the categories do not nest: items %q and %q share %s but differ in %s: "+
						"list the coarsest column first, or make the finer categories distinct", t.IDs[first], t.IDs[item], l.describe(number), coarser.column)
				}
			}
		}
	}
	return nil
}

func (l *level) describe(number int) string {
	return l.column + " " + strconv.Quote(l.categories[number].name)
}

// addQuotas adds a quota for each category. itemOf has each row's item, or -1.
func (t *ItemsTable) addQuotas(limits *selection.Limits, given, itemOf []int) {
	for depth, l := range t.levels {
		quotas := make([]selection.Quota, len(l.categories))
		for number, category := range l.categories {
			if quotas[number] = (selection.Quota{Name: l.describe(number), Most: int(min(category.quota, maxPicks))}); depth < len(given) {
				quotas[number].Most = given[depth]
			}
		}
		for row, item := range itemOf {
			for _, number := range l.categoriesOf[row] {
				if item >= 0 {
					quotas[number].Items = append(quotas[number].Items, item)
				}
			}
		}
		if l.tagged { // a quota that limits nothing would only keep the others from nesting
			limits.Overlapping = append(limits.Overlapping, slices.DeleteFunc(quotas, func(q selection.Quota) bool { return len(q.Items) <= q.Most })...)
		} else {
			limits.Quotas = append(limits.Quotas, quotas...)
		}
	}
}

// NoteJoinedTags gives a notice if the categories look like several written as one text.
func (t *ItemsTable) NoteJoinedTags(ctx context.Context) {
	for _, l := range t.levels {
		sharer := map[string]string{} // a category that has each part
		for _, c := range l.categories {
			// A comma is common in a single name, so it counts only in brackets or beside a part that stands alone.
			list := strings.HasPrefix(c.name, "[") || strings.ContainsAny(c.name, "|;")
			for part := range strings.FieldsFuncSeq(c.name, func(r rune) bool { return strings.ContainsRune("|;,", r) }) {
				part = strings.Trim(part, ` []'"`)
				_, alone := l.numberOf[part]
				if other, shared := sharer[part]; shared && other != c.name && part != "" && (list || alone) {
					monitor.Noticef(ctx, "%q and %q in %s count as two separate categories: if each is several, "+
						"make the column a LIST, as string_split does", other, c.name, l.column)
					return
				}
				sharer[part] = c.name
			}
		}
	}
}
