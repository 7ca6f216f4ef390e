package training

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
)

// encodedTerm is the weights of an encoded model that apply to one column.
type encodedTerm struct {
	column   int
	weights  []float64
	texts    ids.Map[int32] // the places in weights of a column's texts or keys
	kind     kind           // of the source's column
	fills    []float64      // beside weights
	filled   float64        // the score of all the fills
	ifNull   float64
	knewNull bool
	// spelled says that the column is text, which suits only if it spells the BOOLEAN of the fit.
	spelled bool
	// unsuited is the error for the first value of a column of the wrong type. One
	// that is all NULL may have any, as when it comes from a CSV file.
	unsuited error
}

// Unseen is a value that the fit never saw.
type Unseen struct {
	Column, Value string
	IsNull        bool
}

// ParseCoding reads the columns encoding and fill of a model's row, in which a NULL is empty.
func ParseCoding(feature, encoding, fill string) (c Coding, err error) {
	known := []string{asNumber, asDays, asHours, asCategory, asNull}
	switch c.Encoding = encoding; {
	case feature == Intercept:
	case !slices.Contains(known, encoding):
		return c, fmt.Errorf("model has the encoding %q for %q: it must be one of %s", encoding, feature, strings.Join(known, ", "))
	case c.Fills():
		if c.Fill, err = strconv.ParseFloat(fill, 64); err != nil || !finite(c.Fill) {
			return c, fmt.Errorf("model has the fill %q for %q: it must be a finite number, as sfw_solve gives it", fill, feature)
		}
	}
	return c, nil
}

// locate finds a feature's column. Its encoding settles a name that could be read in two ways.
func (c Coding) locate(feature string, columns *ids.Map[int]) (column int, element string, whole bool) {
	switch c.Encoding {
	case asNull:
		return locate(strings.TrimSuffix(feature, nullSuffix), columns)
	case asCategory:
		column, element = locateElement(feature, columns)
		return column, element, false
	}
	return locate(feature, columns)
}

func (m *Model) matchEncoded(r *Reading, columns *ids.Map[int]) (*Predictor, error) {
	p, terms := &Predictor{loss: m.Loss}, map[int]*encodedTerm{}
	for i, feature := range m.Features {
		if feature == Intercept {
			p.intercept = m.Weights[i]
			continue
		}
		column, element, whole := m.Codings[i].locate(feature, columns)
		if column < 0 {
			return nil, noSuchColumn(feature)
		}
		t, field := terms[column], r.batch.Fields[column]
		if t == nil {
			t = &encodedTerm{column: column, kind: encodedKindOf(field.Type)}
			terms[column], p.encoded = t, append(p.encoded, t)
		}
		if !t.addCoded(m.Codings[i], field, element, whole, m.Weights[i]) && t.unsuited == nil {
			t.unsuited = notSuited(feature, field)
		}
		// An unknown type looks all NULL, and must not pass for that.
		if t.unsuited != nil && field.Type.ID() == arrow.NULL && !isUntyped(field) {
			return nil, t.unsuited
		}
	}
	for _, t := range p.encoded {
		if t.weights == nil { // only its flag is left
			t.kind, t.unsuited = unusable, nil
		}
	}
	return p, nil
}

// addCoded reports whether the feature suits the column.
func (t *encodedTerm) addCoded(c Coding, field arrow.Field, element string, whole bool, weight float64) bool {
	suits, place := c.Encoding == encodings[t.kind], 0
	switch {
	case c.Encoding == asNull:
		t.ifNull, t.knewNull = t.ifNull+weight, true
		return true
	case c.Encoding == asCategory && !arrow.IsNested(field.Type.ID()):
		// A file's reader may have made numbers, dates or booleans of what was text.
		if t.kind, suits = category, field.Type.ID() != arrow.NULL; field.Type.ID() == arrow.BOOL {
			element = booleanText(element)
		}
		fallthrough
	case t.kind == tags || t.kind == sparse:
		if suits = suits && !whole; t.texts.Has(element) {
			return suits
		}
		place = len(t.weights)
		t.texts.Set(element, int32(place))
	case t.kind == vector:
		position, err := strconv.Atoi(element)
		if place = position - 1; err != nil || position < 1 || position > mostFeatures {
			suits, place = false, 0
		}
	case !whole:
		suits, place = false, len(t.weights)
	default:
		t.spelled = t.kind == category && c.Encoding == asNumber
	}
	for len(t.weights) <= place {
		t.weights, t.fills = append(t.weights, 0), append(t.fills, 0)
	}
	t.weights[place], t.fills[place], t.filled = weight, c.Fill, t.filled+weight*c.Fill
	return suits
}

// booleanText spells a text as the BOOLEAN that a file's reader makes of it.
func booleanText(text string) string {
	switch naming.Fold(text) {
	case "true", "t", "yes", "y":
		return "true"
	case "false", "f", "no", "n":
		return "false"
	}
	return text
}

func (t *encodedTerm) addTo(out []float64, r *Reading, from int) error {
	whole := r.batch.Columns[t.column]
	for i := range out {
		var (
			score float64
			err   error
		)
		switch row := from + i; {
		case column.IsNull(whole, row):
			score = t.ofNull(r) + t.filled
		case t.spelled && booleanText(whole.ValueStr(row)) == "true":
			score = t.weights[0]
		case t.spelled && booleanText(whole.ValueStr(row)) == "false":
		case t.unsuited != nil:
			err = t.unsuited
		case t.kind == category:
			score = t.ofText(r, whole.ValueStr(row))
		case t.kind != unusable:
			score, err = t.ofValues(r, row)
		}
		if out[i] += score; err != nil {
			return err
		}
	}
	return nil
}

func (t *encodedTerm) ofNull(r *Reading) float64 {
	if !t.knewNull && t.kind != tags && t.kind != sparse {
		r.meet(t.column, "", true)
	}
	return t.ifNull
}

func (t *encodedTerm) ofText(r *Reading, text string) float64 {
	if place, known := t.texts.Find(text); known {
		return t.weights[place]
	}
	if t.kind != sparse {
		r.meet(t.column, text, false)
	}
	return 0
}

// ofValues scores a number, or a list of any kind.
func (t *encodedTerm) ofValues(r *Reading, row int) (score float64, err error) {
	v, err := r.view(t.column)
	if err != nil {
		return 0, err
	}
	start, end := v.span(row)
	if t.kind == vector && end-start != len(t.weights) {
		return 0, r.wrongLength(v, row, len(t.weights))
	}
	holed := false
	for at, value := range v.values[start:end] {
		switch null := v.leaves.IsNull(v.first + start + at); {
		case !null && !finite(value):
			return 0, v.checkRow(row, anyValue, r.batch)
		case v.keys != nil && !null:
			score += value * t.ofText(r, r.keys[t.column].Text(start+at))
		case v.keys == nil && null:
			score, holed = score+t.weights[at]*t.fills[at], true
		case v.keys == nil:
			score += t.weights[at] * value
		}
	}
	if holed {
		score += t.ofNull(r)
	}
	return score, nil
}

// meet notes the first unseen value of each column, and its first unseen NULL.
func (r *Reading) meet(column int, value string, isNull bool) {
	name := r.batch.Fields[column].Name
	if !slices.ContainsFunc(r.Unseen, func(u Unseen) bool { return u.Column == name && u.IsNull == isNull }) {
		r.Unseen = append(r.Unseen, Unseen{name, strings.Clone(value), isNull})
	}
}
