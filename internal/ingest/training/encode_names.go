package training

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
)

// Coding says how a feature of an encoded model comes from its column.
type Coding struct {
	// Encoding is one of the words below. Saved models hold them, so they never change.
	Encoding string
	// Fill is what a NULL counts as.
	Fill float64
}

const (
	asNumber   = "number"
	asDays     = "days"
	asHours    = "hours"
	asCategory = "category"
	asNull     = "flag"
)

// Fills says that Fill counts.
func (c Coding) Fills() bool { return c.Encoding != asCategory && c.Encoding != asNull }

// encodings has the word for each kind's own features.
var encodings = map[kind]string{
	number: asNumber, vector: asNumber, sparse: asNumber, days: asDays, hours: asHours, category: asCategory, tags: asCategory,
}

// nullSuffix follows a column's name in the feature that flags its NULLs.
const nullSuffix = " IS NULL"

// describe names the dense features and then some keys, which it sorts. e is nil unless the rows are encoded.
func (s *Scan) describe(summary *Summary, codes []int, e *encoding) (err error) {
	if e == nil {
		summary.Features, err = s.names(codes)
		return err
	}
	add := func(name, encoding string, fill float64) {
		summary.Features, summary.Codings = append(summary.Features, name), append(summary.Codings, Coding{encoding, fill})
	}
	for _, c := range e.columns {
		switch {
		case c.isID:
			summary.IDs = append(summary.IDs, c.Name)
		case c.empty:
			summary.Empty = append(summary.Empty, c.Name)
		case c.Kind == vector:
			for k, fill := range c.fills {
				add(elementName(c.Name, strconv.Itoa(k+1)), asNumber, fill)
			}
		case c.isDense() && c.Width > 0:
			add(c.Name, encodings[c.Kind], c.fills[0])
		}
	}
	s.mu.Lock()
	keys := s.keys
	s.mu.Unlock()
	sortCodes(codes, keys)
	for _, code := range codes {
		if k, c := keys[code], &e.columns[keys[code].Source]; k.Text == nullKey {
			add(c.Name+nullSuffix, asNull, 0)
		} else {
			add(elementName(c.Name, k.Text), encodings[c.Kind], 0)
		}
	}
	// A stream may not have met its first value yet.
	if len(summary.Features) == 0 && (!s.Streaming || len(summary.IDs) == len(e.columns)) {
		return fmt.Errorf("no feature is left: the columns %q look like ids, and %q are all NULL; to use an id, list it in features",
			summary.IDs, summary.Empty)
	}
	taken := map[string]bool{Intercept: true}
	for _, name := range summary.Features {
		if taken[name] {
			return fmt.Errorf("two weights would have the name %q: rename the column", name)
		}
		taken[name] = true
	}
	return nil
}

// IsOf reports whether a feature comes from a column, given the column's name.
func IsOf(feature, column string) bool {
	rest, found := strings.CutPrefix(naming.Fold(feature), naming.Fold(column))
	return found && (rest == "" || rest[0] == '[' && rest[len(rest)-1] == ']' || rest == strings.ToLower(nullSuffix))
}
