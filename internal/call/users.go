package call

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
)

const weightOption = "weight_col"

var usersTable = table("users", &Layout{Roles: []Role{
	{"user", "", AsText, ByPosition},
	{"weight", weightOption, AsNumber, OnlyIfNamed},
	{"group", PerOption, AsText, OnlyIfNamed},
}}, Scan, "a table of all the users, with the id first; one who has no rows counts, and is served by nothing").
	local("give each user a row with the value 0")

// mayLack lists the options whose column need not be in a table: weights may be in the source or among the users.
func (o *Options) mayLack(table string) []string {
	switch {
	case table == usersTable.Name:
		return []string{weightOption, PerOption}
	case table == "source" && o.Function.Has(usersTable.Name) && o.TableName(usersTable.Name) != "":
		return []string{weightOption}
	}
	return nil
}

// Population is the users of the whole source, or of one group.
type Population struct {
	// IDs has each user once, in order.
	IDs     []string
	weights []float64 // nil without the column
	place   ids.Map[int]
}

// Users is the users argument. It is nil if that is not given.
type Users struct {
	byGroup ids.Map[*Population]
	// others is for every group if the table has no column of groups, and else for the group NULL.
	others  *Population
	grouped bool
	// weightColumn is what weight_col names.
	weightColumn string
}

func ParseUsers(o *Options) (*Users, error) {
	batch, names := o.Table(usersTable.Name)
	if batch == nil {
		return nil, nil
	}
	u := &Users{others: new(Population), weightColumn: o.Text(weightOption)}
	if batch.NumRows() == 0 {
		return u, nil
	}
	present := func(role string) arrow.Array {
		if _, has := names[role]; has {
			return batch.Column(batch.Schema().FieldIndices(role)[0])
		}
		return nil
	}
	groups := present("group")
	weights, _ := present("weight").(*array.Float64)
	u.grouped = groups != nil
	id := batch.Column(0).(*array.String)
	for _, row := range rowsByID(id) {
		p := u.others
		if u.grouped && groups.IsValid(row) {
			if group := groups.ValueStr(row); !u.byGroup.Has(group) {
				u.byGroup.Set(group, new(Population))
			}
			p, _ = u.byGroup.Find(groups.ValueStr(row))
		}
		if err := p.add(id.Value(row), weights, row); err != nil {
			return nil, err
		}
	}
	return u, nil
}

// rowsByID lists the rows that have an id. DuckDB gives them in any order, and nothing should depend on it.
func rowsByID(id *array.String) []int {
	order := make([]int, 0, id.Len())
	for row := range id.Len() {
		if id.IsValid(row) {
			order = append(order, row)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(id.Value(a), id.Value(b)) })
	return order
}

func (p *Population) add(id string, weights *array.Float64, row int) error {
	last := len(p.IDs) - 1
	repeated := last >= 0 && p.IDs[last] == id
	if !repeated {
		p.IDs = append(p.IDs, strings.Clone(id))
		p.place.Set(id, last+1)
	}
	if weights == nil {
		return nil
	}
	switch weight := weights.Value(row); {
	case weights.IsNull(row) || !(weight >= 0 && weight <= largestNumber):
		return fmt.Errorf("users gives %q the weight %s, but a weight must be a finite number and not negative: correct it", id, showCell(weights, row))
	case !repeated:
		p.weights = append(p.weights, weight)
	case weight != p.weights[last]:
		return fmt.Errorf("users lists %q twice, with the weights %v and %v: keep one row for each user",
			id, min(weight, p.weights[last]), max(weight, p.weights[last]))
	}
	return nil
}

// Absent is the users who have no rows.
type Absent struct {
	IDs    []string
	weight float64
}

// Match finds the users of a group who are not among its ratings, and gives the others their weights. A nil group is NULL.
func (u *Users) Match(group *string, r *arrowio.Ratings) (absent Absent, population int, err error) {
	p := u.others
	if u.grouped && group != nil {
		if p, _ = u.byGroup.Find(*group); p == nil {
			p = new(Population)
		}
	}
	if p.weights != nil {
		r.Table.Weights = make([]float64, r.Table.Users)
	}
	rated := make([]bool, len(p.IDs))
	for user := range r.Table.Users {
		place, listed := p.place.Find(r.UserID(user))
		if !listed {
			return absent, 0, fmt.Errorf("the source has rows of the user %q, whom users does not list: "+
				"add the user there, or filter the rows out; users must have its ids first", r.UserID(user))
		}
		if rated[place] = true; p.weights != nil {
			r.Table.Weights[user] = p.weights[place]
		}
	}
	for place, id := range p.IDs {
		if rated[place] || !r.Samples(id) {
			continue
		}
		if absent.IDs = append(absent.IDs, id); p.weights != nil {
			absent.weight += p.weights[place]
		} else {
			absent.weight++
		}
	}
	return absent, len(p.IDs), nil
}

// Join makes the ratings speak of a group's whole population. All who have no rows become one last user.
// weighted says whether the source has the column of weights.
func (u *Users) Join(group *string, r *arrowio.Ratings, weighted bool) (Absent, error) {
	fromSource := r.Table.Weights
	r.Table.Weights = nil
	absent, population, err := u.Match(group, r)
	switch table := &r.Table; {
	case err != nil:
		return absent, err
	case table.Weights != nil || u.weightColumn == "":
	case !weighted:
		return absent, fmt.Errorf("weight_col names the column %q, which neither the source nor users has: choose one of theirs", u.weightColumn)
	case len(absent.IDs) > 0:
		return absent, fmt.Errorf("user %q has no rows, and so no weight: put the column %q in users", absent.IDs[0], u.weightColumn)
	default:
		table.Weights = fromSource
	}
	if r.Users = population; len(absent.IDs) > 0 {
		if r.Table.Weights == nil {
			r.Table.Weights = slices.Repeat([]float64{1}, r.Table.Users)
		}
		r.Table.Users, r.Table.Weights = r.Table.Users+1, append(r.Table.Weights, absent.weight)
	}
	return absent, nil
}

// Name names a user of ratings that were joined with the absent ones.
func (a Absent) Name(r *arrowio.Ratings, user int) string {
	if len(a.IDs) > 0 && user == r.Table.Users-1 {
		return strconv.Quote(a.IDs[0])
	}
	return strconv.Quote(r.UserID(user))
}
