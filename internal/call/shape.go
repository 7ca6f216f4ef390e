package call

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

// Shape looks for signs that a source of (user, item, value) rows is some other table. The
// call may be right all the same, so they give notices, which naming the columns silences.
type Shape struct {
	roles []Role // user, item and value, under the function's names for them
	named map[string][]string
	kind  selection.Kind // empty for a function with no objective
}

func NewShape(o *Options) Shape {
	request := o.Request("source")
	s := Shape{roles: request.Roles(), named: request.Named}
	if o.Function.Has("objective") {
		s.kind = selection.Kind(o.Text("objective"))
	}
	return s
}

// What people call each kind of column.
var (
	userWords = strings.Fields("user customer client person respondent viewer reader member buyer shopper visitor patient household " +
		"tract demand uid")
	itemWords     = strings.Fields("item product film movie sku article song track book flavour flavor channel site facility warehouse candidate iid")
	valueWords    = strings.Fields("value rating score stars similarity relevance probability")
	distanceWords = strings.Fields("distance dist km kilometre kilometer mile metre meter travel drive driving commute latency cost")
	// These turn a distance into something of which more is better.
	closenessWords = strings.Fields("inverse inv within in under near close closeness minus less neg negative negated decay saved saving " +
		"covered reach weight")
	// These may name the item or the value of a long table, but hardly one of a matrix's items.
	longWords = slices.Concat(userWords, itemWords, valueWords, distanceWords,
		strings.Fields("i j v p id key name store shop column col count amount quantity qty weight price minute"))
)

var (
	wordPattern = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+|\pN+`)
	plainName   = regexp.MustCompile(`^\pL[\pL\pN_ ]*([(\[]\pL+[)\]])?$`) // not an expression, though it may end in a unit
)

// words splits a name such as movieId, USER_ID or userid, without its plurals and its word for an id.
func words(name string) (found []string) {
	for _, word := range wordPattern.FindAllString(name, -1) {
		word = strings.ToLower(word)
		for _, ending := range []string{"id", "s"} {
			if stem := strings.TrimSuffix(word, ending); len(stem) > 2 && slices.Contains(longWords, stem) {
				word = stem
			}
		}
		if len(found) == 0 || !slices.Contains([]string{"id", "name", "key", "no", "code"}, word) {
			found = append(found, word)
		}
	}
	return found
}

func isOneOf(name string, choices ...string) bool {
	found := words(name)
	return len(found) == 1 && slices.Contains(choices, found[0])
}

func mentions(name string, choices []string) bool {
	return slices.ContainsFunc(words(name), func(word string) bool { return slices.Contains(choices, word) })
}

func (s Shape) byPosition(role int) bool { return s.named[s.roles[role].Option] == nil }

// misplaced finds a role whose column has the name of another.
func (s Shape) misplaced(names ColumnNames) (role int, found bool) {
	user, item, value := names[s.roles[0].Name], names[s.roles[1].Name], names[s.roles[2].Name]
	switch {
	case s.kind.Needs().Graph || s.roles[0].Option == rowIDs.Name: // a matrix may lie either way
		return 0, false
	case s.byPosition(0) && (isOneOf(user, "item") || isOneOf(user, valueWords...) || isOneOf(user, itemWords...) && isOneOf(item, userWords...)):
		return 0, true
	}
	return 1, s.byPosition(1) && (isOneOf(item, "user", "distance") || isOneOf(item, valueWords...) || isOneOf(value, "item"))
}

// OfNames gives the notices that the names of the columns call for.
func (s Shape) OfNames(names ColumnNames) (notices []string) {
	value := names[s.roles[2].Name]
	if role, found := s.misplaced(names); found {
		notices = append(notices, fmt.Sprintf("the column %q was taken as the %s, by its position: "+
			"if it is not, name the columns with user_col, item_col and value_col", names[s.roles[role].Name], s.roles[role].Name))
	}

	if !plainName.MatchString(value) {
		return notices
	}
	closeness := mentions(value, valueWords) || mentions(value, closenessWords)
	switch distance := mentions(value, distanceWords); {
	case s.kind == selection.Distance && !distance && mentions(value, valueWords[1:]):
		notices = append(notices, fmt.Sprintf("the column %q is read as a distance, of which less is better: if more is, leave out the objective", value))
	case s.kind == selection.Distance || s.kind.Needs().Graph || !distance || closeness:
	case s.kind == "":
		notices = append(notices, fmt.Sprintf("the column %q is read as a probability, of which more is better: "+
			"if it is a distance, turn it into the chance of being reached", value))
	case s.kind == selection.Coverage:
		notices = append(notices, fmt.Sprintf("every %q above 0 counts as covered, however far: pass only the pairs that are near enough, "+
			"without that column and with users, or use objective := 'distance'", value))
	default:
		notices = append(notices, fmt.Sprintf("the column %q is read as a value, of which more is better: "+
			"if less is, pass objective := 'distance'", value))
	}
	return notices
}

// OfRelevance gives a notice if the relevance column is named like a label, or like something of which less is better, and else nothing.
func OfRelevance(name string) string {
	if isOneOf(name, "label", "class", "category", "cluster", "group", "topic") || strings.HasSuffix(strings.ToLower(name), "_id") {
		return fmt.Sprintf("the column %q is read as a relevance: if it is none, leave it out in a CTE, or name another with relevance_col", name)
	}
	rank := mentions(name, []string{"rank"}) && !mentions(name, []string{"reciprocal", "page", "ts"})
	if !plainName.MatchString(strings.TrimLeft(name, "_")) || !rank && !mentions(name, distanceWords) ||
		mentions(name, valueWords) || mentions(name, closenessWords) {
		return ""
	}
	return fmt.Sprintf("the column %q is read as a relevance, of which more is better: "+
		"if less is, pass a CTE with 1 / (1 + %s) AS relevance in its place", name, statements.QuoteName(name))
}

// OfRows makes the check of a group's rows. That gives a notice if they look like a matrix,
// or the wrong ones of their columns seem to be read, and else nothing.
func (s Shape) OfRows(names ColumnNames) func(*arrowio.Ratings) string {
	item, value := names[s.roles[1].Name], names[s.roles[2].Name]
	mayBeMatrix := s.byPosition(1) && s.byPosition(2) && value != "" && !s.kind.Needs().Graph &&
		!isOneOf(item, longWords...) && !isOneOf(value, longWords...) && !strings.HasSuffix(strings.ToLower(item), "_id")
	ifRowEach := map[bool]string{false: s.ofUnused(names, false), true: s.ofUnused(names, true)}
	return func(r *arrowio.Ratings) (notice string) {
		rows := r.Rows - r.Skipped
		if r.Sampled {
			rows = r.Table.Rows()
		}
		if mayBeMatrix {
			notice = s.ofMatrix(names, r, rows)
		}
		return cmp.Or(notice, ifRowEach[rows == r.Table.Users && rows >= tellingRows])
	}
}

// ofMatrix gives a notice if the rows look like a matrix with a column for each item, and else nothing.
// The first two of those are then read as the item and the value, so the items are numbers.
func (s Shape) ofMatrix(names ColumnNames, r *arrowio.Ratings, rows int) string {
	user, item, value, unused := names[s.roles[0].Name], names[s.roles[1].Name], names[s.roles[2].Name], names.Many(Unused)
	rowEach := rows == r.Table.Users && rows > 0 && r.Rows > 1
	noIDs := r.Table.Users <= fewLevels && r.Table.Items <= fewLevels && rows > r.Table.Users*r.Table.Items
	if !rowEach && !noIDs {
		return ""
	}
	itemsAre, usersAre := kindOfIDs(r.Table.Items, r.ItemID), kindOfIDs(min(r.Table.Users, fewLevels), r.UserID)
	unused = slices.DeleteFunc(unused, func(name string) bool { return name == FileEnd })
	// With only three columns, whole numbers may well be ids, unless they are a short scale under names of their own.
	scale := itemsAre == scaleIDs && rowEach && rows > r.Table.Items && min(len(item), len(value)) > 2
	if itemsAre == textIDs || (itemsAre == wholeIDs || itemsAre == scaleIDs && !scale) && len(unused) == 0 || !rowEach && usersAre != itemsAre {
		return ""
	}
	from, id := "t", statements.QuoteName(user)
	if !rowEach {
		from, id = "(SELECT row_number() OVER () AS id, * FROM t)", "id"
	}
	return fmt.Sprintf("the column %q was taken as the %s and %q as its value, but the source looks like a matrix with a column for each %[2]s: "+
		"if it is, pass (UNPIVOT %[4]s ON COLUMNS(* EXCLUDE (%s)) INTO NAME %s VALUE value) as a CTE; if not, name %s",
		item, s.roles[1].Name, value, from, id, statements.QuoteName(s.roles[1].Name), cmp.Or(s.roles[1].Option, "the columns"))
}

// fewLevels is those of a scale from 0 to 10.
const fewLevels = 11

type idKind int

const (
	flagIDs idKind = iota // 0 and 1, or false and true
	scaleIDs
	wholeIDs
	fractionIDs
	textIDs
)

func kindOfIDs(n int, id func(int) string) (kind idKind) {
	for i := 0; i < n && kind < textIDs; i++ {
		switch number, err := strconv.ParseFloat(id(i), 64); {
		case id(i) == "true" || id(i) == "false" || err == nil && (number == 0 || number == 1):
		case err != nil:
			kind = textIDs
		case number == math.Trunc(number) && number >= 0 && number < fewLevels:
			kind = max(kind, scaleIDs)
		case number == math.Trunc(number):
			kind = max(kind, wholeIDs)
		default:
			kind = max(kind, fractionIDs)
		}
	}
	return kind
}
