package training

import (
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

// choose finds the feature columns.
func (s *Scan) choose(fields []arrow.Field) (sources []source, err error) {
	add := func(index int) {
		sources = append(sources, source{Name: fields[index].Name, Kind: s.kindOf(fields[index]), index: index})
	}
	for _, name := range s.Features {
		index := slices.IndexFunc(fields, func(f arrow.Field) bool { return naming.Fold(f.Name) == naming.Fold(name) })
		switch {
		case naming.Fold(name) == naming.Fold(s.Target):
			return nil, fmt.Errorf("features lists the target %q: leave it out", name)
		case index < 0:
			return nil, fmt.Errorf("features names the column %q, which the source does not have", name)
		case s.kindOf(fields[index]) == unusable:
			return nil, notUsable(fields[index])
		}
		add(index)
	}
	if s.Features == nil {
		s.ignored = nil
		for index, field := range fields {
			if s.kindOf(field) != unusable {
				add(index)
			} else {
				s.ignored, s.couldEncode = append(s.ignored, field.Name), s.couldEncode || encodedKindOf(field.Type) != unusable
			}
		}
	}
	if sources == nil {
		return nil, fmt.Errorf("the source has no numeric column besides the target to use as a feature; its others are %q%s", s.ignored, s.advice())
	}
	for i := range sources {
		sources[i].Width = [...]int{number: 1, vector: -1, sparse: 0, category: 1, tags: 0, days: 1, hours: 1}[sources[i].Kind]
	}
	return sources, nil
}

func (s *Scan) kindOf(field arrow.Field) kind {
	switch {
	case !s.Encode:
		return kindOf(field.Type)
	case isUntyped(field):
		return number
	}
	return encodedKindOf(field.Type)
}

// advice ends a message about the ignored columns. The caller holds mu.
func (s *Scan) advice() string {
	if s.couldEncode {
		return "; encode := true makes features of text, dates and times"
	}
	return ""
}

// isUntyped reports a column of SQL's type NULL, as against one whose type we cannot read.
func isUntyped(field arrow.Field) bool { return column.TypeName(field) == "NULL" }

func notUsable(field arrow.Field) error {
	fix := "cast it"
	if encodedKindOf(field.Type) != unusable {
		fix = "fit with encode := true, cast it, or turn a category into one feature for each value with MAP {category: 1}"
	}
	return fmt.Errorf("the feature %q is %s but must be a number, or a LIST, ARRAY or MAP of numbers: %s",
		field.Name, column.TypeName(field), fix)
}

// LeftOut gives a notice for each reason why some columns are not among a summary's features.
func (s *Scan) LeftOut(summary *Summary) (notices []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ignored != nil && s.Encode {
		notices = append(notices, fmt.Sprintf("left out the columns of a type that has no encoding: %q; cast them, or unnest a STRUCT", s.ignored))
	} else if s.ignored != nil {
		notices = append(notices, fmt.Sprintf("left out the columns that are not numeric: %q%s", s.ignored, s.advice()))
	}
	var ids []string
	for _, name := range summary.IDs {
		if at := slices.IndexFunc(s.sources, func(c source) bool { return c.Name == name }); at < 0 || !s.sources[at].words.spellsNumbers() {
			ids = append(ids, name)
			continue
		}
		notices = append(notices, fmt.Sprintf("left out the column %q, which holds numbers as text: unless they are ids, pass a CTE with "+
			"SELECT * REPLACE (TRY_CAST(%s AS DOUBLE) AS %[2]s), which makes a blank NULL", name, statements.QuoteName(name)))
	}
	if ids != nil && s.Streaming && s.pilot.rows >= pilotRows {
		notices = append(notices, fmt.Sprintf("left out the text columns that look like ids in the stream's first %d rows, "+
			"the only ones judged: %q; to use one, list it in features", pilotRows, ids))
	} else if ids != nil {
		notices = append(notices, fmt.Sprintf("left out the text columns that look like ids, with a value for every row or two: %q; "+
			"to use one, list it in features", ids))
	}
	if s.Streaming && s.Grouped && slices.ContainsFunc(summary.Codings, func(c Coding) bool { return c.Encoding == asNull }) {
		notices = append(notices, "a stream fills a NULL number with its mean over the first rows of all groups, not of its own: "+
			"if the groups differ, fill it in SQL, or use sample := n")
	}
	if summary.Empty != nil {
		notices = append(notices, fmt.Sprintf("left out the columns that are all NULL: %q", summary.Empty))
	}
	return notices
}
