package call

import (
	"fmt"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/solver/selection"
)

// tellingRows is how many rows it takes for one row for each user to be no accident.
const tellingRows = 30

var (
	// These name the column that UNPIVOT makes of a table's column names.
	measureWords = strings.Fields("measure variable attribute feature metric question")
	momentWords  = strings.Fields("timestamp ts date datetime epoch at")
	spanWords    = strings.Fields("time minute hour second")
)

// ofUnused gives a notice if columns are left over, and there is a sign that the wrong ones were taken by position.
func (s Shape) ofUnused(names ColumnNames, rowEach bool) string {
	unused := names.Many(Unused)
	if end := slices.Index(unused, FileEnd); end >= 0 {
		unused = unused[:end]
	}
	if _, told := s.misplaced(names); told || len(unused) == 0 {
		return ""
	}
	doubt := s.doubt(names, unused, rowEach)
	if doubt == "" {
		return ""
	}
	var taken, options []string
	for _, role := range s.roles[:3] {
		taken, options = append(taken, fmt.Sprintf("%q as the %s", names[role.Name], role.Name)), append(options, role.Option)
	}
	return fmt.Sprintf("took %s, %s and %s, but %s: columns that no option names go by position, so name them with %s, %s and %s",
		taken[0], taken[1], taken[2], doubt, options[0], options[1], options[2])
}

func (s Shape) doubt(names ColumnNames, unused []string, rowEach bool) string {
	usual := [][]string{userWords, slices.Concat(itemWords, measureWords), valueWords}
	if s.kind == selection.Distance {
		usual[2] = slices.Concat(distanceWords, spanWords)
	}
	for role, choices := range usual {
		taken := names[s.roles[role].Name]
		if !s.byPosition(role) || mentions(taken, choices) {
			continue
		}
		for _, name := range unused {
			// Beside the ids, a column such as customers or demand is an amount.
			amount := role < 2 && (strings.HasSuffix(strings.ToLower(name), "s") || isOneOf(name, "demand"))
			if isOneOf(name, choices...) && !amount {
				return fmt.Sprintf("%q is left unused", name)
			}
		}
	}
	switch value := names[s.roles[2].Name]; {
	case s.byPosition(2) && s.isIDOrMoment(value):
		return fmt.Sprintf("%q is named like an id or a time", value)
	case s.byPosition(0) && rowEach && !s.kind.Needs().Graph:
		return fmt.Sprintf("each %q is on only one row", names[s.roles[0].Name])
	}
	return ""
}

func (s Shape) isIDOrMoment(name string) bool {
	parts := wordPattern.FindAllString(name, -1)
	if len(parts) == 0 || !plainName.MatchString(name) {
		return false
	}
	last := strings.ToLower(parts[len(parts)-1])
	stem, id := strings.CutSuffix(last, "id")
	return id && (stem == "" || len(stem) > 2 && slices.Contains(longWords, stem)) || slices.Contains(momentWords, last) ||
		s.kind != selection.Distance && isOneOf(name, "time", "day", "year")
}
