package call

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
)

// Request is one table of a call, with the columns that the call names, by option.
// Without a Table, no column has a role.
type Request struct {
	Function, Table string
	Named           map[string][]string
	// MayLack lists the options whose column need not be in this table. Its role then has no name, and a column of ones.
	MayLack []string `json:",omitempty"`
	// Vectors says that a metric makes this a table of vectors, whatever its declared layout.
	Vectors bool `json:",omitempty"`
}

// Request notes the columns that the options name in one of the tables.
func (o *Options) Request(table string) Request {
	r := Request{o.Function.Name, table, map[string][]string{}, o.mayLack(table), o.assignsVectors(table)}
	options := []string{}
	if o.Function.Has(PerOption) && o.Function.Argument(table).Stage == Plan {
		options = append(options, PerOption)
	}
	for _, role := range r.Roles() {
		if options = append(options, role.Option); role.Place == ByName {
			r.Named[role.Option] = []string{role.Option}
		}
	}
	for _, option := range options {
		if !o.Function.Has(option) || !o.Given(option) {
			continue
		}
		names := slices.Clone(o.Texts(option))
		if len(names) == 0 {
			o.Failf("%s is an empty list: name a column, or leave it out", option)
		}
		seen := map[string]bool{}
		for _, name := range names {
			if seen[naming.Fold(name)] {
				o.Failf("%s lists the column %q twice", option, name)
			}
			seen[naming.Fold(name)] = true
		}
		if r.Named[option] = names; option == PerOption {
			names[0] = cmp.Or(r.layout().group, names[0])
		} else if o.given[table].rows == nil && o.TableName(table) == "" && !o.Function.Argument(table).IsRequired() &&
			!slices.Contains(r.MayLack, option) {
			o.Failf("%s names a column of %s: pass that table too", option, table)
		}
	}
	return r
}

func (r Request) layout() *Layout {
	if r.Vectors {
		return vectorsLayout
	}
	if f := Find(r.Function); f != nil && f.Has(r.Table) && f.Argument(r.Table).Layout != nil {
		return f.Argument(r.Table).Layout
	}
	return &Layout{}
}

func (r Request) Roles() []Role { return r.layout().Roles }

// PositionalRoles names the roles that take a column by its place.
func (r Request) PositionalRoles() (names []string) {
	for _, role := range r.Roles() {
		if role.IsPositional() {
			names = append(names, role.Name)
		}
	}
	return names
}

// DuckDB spends a tenth of a millisecond planning each column, and holds 2,048 values of each in a batch.
const mostColumns = 20_000

// Resolve matches the request with a table's columns, or says why it cannot.
func (r Request) Resolve(columns []arrow.Field) (ColumnNames, error) {
	if len(columns) > mostColumns {
		return nil, fmt.Errorf("%s has %d columns, and the limit is %d: select fewer in a CTE, or hold the numbers in one LIST column",
			r.Table, len(columns), mostColumns)
	}
	all, places := make([]string, len(columns)), map[string][]int{}
	for i, c := range columns {
		all[i], places[naming.Fold(c.Name)] = c.Name, append(places[naming.Fold(c.Name)], i)
	}
	takenBy := map[string][]int{}
	left := slices.Clone(all)
	for _, role := range append([]Role{{Option: PerOption}}, r.Roles()...) {
		for _, name := range r.Named[role.Option] {
			switch at := places[naming.Fold(name)]; {
			case role.Place == RowNumber, role.Place == ByName && len(at) == 0: // check knows what to say
			case len(at) == 0 && slices.Contains(r.MayLack, role.Option):
			case len(at) == 0:
				return nil, fmt.Errorf("%s names the column %q, which %s does not have: choose one of %s", role.Option, name, r.Table, listColumns(all))
			case len(at) > 1:
				return nil, fmt.Errorf("%s %q matches the columns %s: rename one", role.Option, name, listColumns([]string{all[at[0]], all[at[1]]}))
			default:
				takenBy[role.Name], left[at[0]] = append(takenBy[role.Name], at[0]), "\x00"
			}
		}
	}
	left = slices.DeleteFunc(left, func(name string) bool { return name == "\x00" })
	if check := r.layout().check; check != nil {
		if err := check(r.Table, r.PositionalRoles(), all, left); err != nil {
			return nil, err
		}
	}

	names := ColumnNames{}
	for _, role := range r.Roles() {
		taken := takenBy[role.Name]
		switch {
		case role.TakesMany():
			var many []string
			for _, at := range slices.Sorted(slices.Values(taken)) {
				many = append(many, all[at])
			}
			if taken == nil && role.Place == ManyOrRest {
				many, left = left, nil
			}
			if role.Kind != AsIs { // converting them in SQL loses their names
				names.SetMany(role.Name, many)
			}
			continue
		case taken != nil:
		case role.IsPositional() && len(left) > 0 && left[0] != FileEnd:
			taken, left = []int{slices.Index(all, left[0])}, left[1:]
		case role.Place == ByPosition && len(left) > 0:
			return nil, fmt.Errorf("%s has no column left for the %s, and a folder's column is not taken by position: "+
				"name it with an option, or select (%s) in a CTE; it has (%s)", r.Table, role.Name, r.listRoles(), listColumns(all))
		case role.Place == ByPosition:
			return nil, fmt.Errorf("%s has no column left for the %s: it needs (%s) and has (%s)", r.Table, role.Name, r.listRoles(), listColumns(all))
		default:
			continue
		}
		if err := r.accept(role, columns, taken[0]); err != nil {
			return nil, fmt.Errorf("%w; %s has (%s)", err, r.Table, listColumns(all))
		}
		names[role.Name] = all[taken[0]]
	}
	names.SetMany(Unused, left[:min(len(left), mostListed)])
	return names, nil
}

func (r Request) listRoles() string { return strings.Join(r.PositionalRoles(), ", ") }

// mostListed keeps a message about a wide table readable.
const mostListed = 30

func listColumns(columns []string) string {
	columns = slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return name == FileEnd })
	var names []string
	for _, name := range columns[:min(mostListed, len(columns))] {
		names = append(names, fmt.Sprintf("%q", name))
	}
	if len(columns) > mostListed {
		names = append(names, fmt.Sprintf("and %d more", len(columns)-mostListed))
	}
	return strings.Join(names, ", ")
}
