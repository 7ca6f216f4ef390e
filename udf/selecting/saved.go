package selecting

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// Saved is the selection argument.
type Saved struct {
	picks   bridge.ByGroup[[]savedPick] // all under the zero key unless grouped
	grouped bool
	// Watch has to see the source's items.
	Watch *ids.Watch
}

type savedPick struct {
	id     string
	rank   float64 // 0 without the column
	choice bridge.Text
}

// ParseSelection takes the column named item, or else the first. With per_col,
// a column named per or like per_col says which group each item is for.
func ParseSelection(ctx context.Context, o *call.Options) *Saved {
	s := &Saved{Watch: ids.NewWatch(nil)}
	batch, names := o.Table("selection")
	if batch == nil {
		o.Failf("selection must be a table, view, CTE or file path, not NULL")
		return s
	}
	columns, all := batch.Column(0).(*array.Struct), names.Many("columns")
	named := func(name, option string) int {
		if at := naming.Index(all, name); at >= 0 {
			return at
		}
		return naming.Index(all, cmp.Or(o.Text(option), name))
	}
	per, item, rank, choice := named("per", call.PerOption), named("item", "item_col"), naming.Index(all, "rank"), naming.Index(all, "choice")
	if item < 0 && naming.Index(all, "selection") >= 0 && naming.Index(all, "trace") >= 0 {
		o.Failf("selection is a row of a _run function: pass its picks, as a CTE with SELECT unnest(selection, recursive := true)")
	}
	if item < 0 {
		if item = 0; per == 0 && len(all) > 1 {
			item = 1
		}
	}
	at := func(column, row int) bridge.Text {
		if column < 0 || column == item {
			return bridge.Text{}
		}
		return bridge.TextAt(columns.Field(column), row)
	}
	s.grouped = per >= 0 && per != item && o.Given(call.PerOption)
	var listed []string
	for row := range columns.Len() {
		var group bridge.Text
		if s.grouped {
			group = at(per, row)
		} else if first, other := at(per, 0), at(per, row); first != other {
			o.Failf("selection has several groups in its column per, such as %q and %q: pass per_col, or the rows of one group", first.Text, other.Text)
		}
		if columns.Field(item).IsNull(row) {
			continue
		}
		pick, picks := savedPick{id: strings.Clone(columns.Field(item).ValueStr(row)), choice: at(choice, row)}, s.picks.At(group)
		pick.rank, _ = strconv.ParseFloat(at(rank, row).Text, 64)
		if len(*picks) > 0 && rank >= 0 && (*picks)[0].choice != pick.choice {
			o.Failf("selection has several sets in its column choice: pass the rows of one, as a CTE with WHERE choice = 1")
		}
		*picks, listed = append(*picks, pick), append(listed, pick.id)
	}
	s.Watch = ids.NewWatch(listed)
	s.sortByRank(ctx, rank >= 0 && naming.Index(all, "gain") >= 0)
	return s
}

// sortByRank notices several first ranks in the rows of a selection, which are then those of several.
func (s *Saved) sortByRank(ctx context.Context, selected bool) {
	for _, picks := range s.picks.All {
		slices.SortStableFunc(*picks, func(a, b savedPick) int { return cmp.Compare(a.rank, b.rank) })
		if p := *picks; selected && len(p) > 1 && p[0].rank == p[1].rank && p[0].id != p[1].id {
			selected = false
			monitor.Noticef(ctx, "selection has several items of rank %v, and its sets are taken as one: "+
				"if they are those of groups, name that column per and pass per_col", p[0].rank)
		}
	}
}

// Picks lists the ids of a solve's group as the source writes them, by rank, and gives their ranks.
func (s *Saved) Picks(ctx context.Context) (picked []string, ranks []float64) {
	var group bridge.Text
	if s.grouped {
		group = bridge.GroupOf(ctx)
	}
	if picks := s.picks.Find(group); picks != nil {
		seen := map[string]bool{}
		for _, pick := range *picks {
			if id, _ := s.Watch.Spelling(pick.id); !seen[id] {
				picked, ranks, seen[id] = append(picked, id), append(ranks, pick.rank), true
			}
		}
	}
	return picked, ranks
}
