package training

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// Model is the saved rows of one fit.
type Model struct {
	Loss     fit.Loss
	Features []string
	Weights  []float64
	Codings  []Coding // nil unless the fit encoded its rows
}

// Predictor is a model matched with the columns of a source. Any number of
// goroutines may use it.
type Predictor struct {
	loss      fit.Loss
	intercept float64
	terms     []*term
	encoded   []*encodedTerm
}

// term is the weights that apply to one column.
type term struct {
	column  int
	weights []float64
	keys    *ids.Dictionary // of a MAP, coded as places in weights
	texts   ids.Map[int32]  // the same, for keys that are text
}

// Match finds the column behind each feature of a model. typeName is as in [Options].
func (m *Model) Match(r *Reading, typeName func(arrow.Field) string) (*Predictor, error) {
	fields := r.batch.Fields
	columns := new(ids.Map[int])
	for i, field := range fields {
		columns.Set(naming.Fold(field.Name), i)
	}
	if m.Codings != nil {
		return m.matchEncoded(r, columns, typeName)
	}
	p, terms := &Predictor{loss: m.Loss}, map[int]*term{}
	for i, feature := range m.Features {
		if feature == Intercept {
			p.intercept = m.Weights[i]
			continue
		}
		column, element, whole := locate(feature, columns)
		if column < 0 {
			return nil, noSuchColumn(feature)
		}
		t := terms[column]
		if t == nil {
			t = &term{column: column}
			terms[column], p.terms = t, append(p.terms, t)
			if kindOf(fields[column].Type) == sparse {
				if _, err := r.view(column); err != nil {
					return nil, err
				}
				t.keys = ids.Like(&r.keys[column])
			}
		}
		switch field := fields[column]; {
		case typeName(field) == "NULL":
			t.weights = []float64{0}
		case kindOf(field.Type) == unusable:
			return nil, notUsable(field, typeName(field))
		case !t.add(kindOf(field.Type), element, whole, m.Weights[i]):
			return nil, notSuited(feature, field.Name, typeName(field))
		}
	}
	return p, nil
}

func noSuchColumn(feature string) error {
	return fmt.Errorf("the model has the feature %q, but the source has no such column: add it, under that name", feature)
}

func notSuited(feature, column, typeName string) error {
	return fmt.Errorf("the model's feature %q does not suit the column %q, which is %s: give it the type that it had in the fit",
		feature, column, typeName)
}

// locate finds a feature as a whole column, or as column[element].
func locate(feature string, columns *ids.Map[int]) (column int, element string, whole bool) {
	if column, found := columns.Find(naming.Fold(feature)); found {
		return column, "", true
	}
	column, element = locateElement(feature, columns)
	return column, element, false
}

func locateElement(feature string, columns *ids.Map[int]) (column int, element string) {
	inner, closed := strings.CutSuffix(feature, "]")
	for at := 0; closed && at < len(inner); at++ {
		if inner[at] == '[' {
			if column, found := columns.Find(naming.Fold(inner[:at])); found {
				return column, inner[at+1:]
			}
		}
	}
	return -1, ""
}

// add reports whether the feature suits the column.
func (t *term) add(kind kind, element string, whole bool, weight float64) bool {
	place := 0
	if whole != (kind == number) {
		return false
	}
	switch kind {
	case vector:
		position, err := strconv.Atoi(element)
		if place = position - 1; err != nil || position < 1 || position > mostFeatures {
			return false
		}
	case sparse:
		code, err := t.keys.Add(element)
		if place = int(code); err != nil {
			return false
		}
		t.texts.Set(element, code)
	}
	for len(t.weights) <= place {
		t.weights = append(t.weights, 0)
	}
	t.weights[place] += weight
	return true
}

// Reading is a batch being predicted.
type Reading struct {
	// Unseen is what an encoded model has met for the first time.
	Unseen []Unseen

	batch *Batch
	views []*view
	keys  []ids.Column
}

// Read starts on a batch, of which only Fields and Columns count.
func Read(b *Batch) *Reading {
	return &Reading{batch: b, views: make([]*view, len(b.Columns)), keys: make([]ids.Column, len(b.Columns))}
}

func (r *Reading) view(column int) (v *view, err error) {
	if v = r.views[column]; v == nil {
		v = &view{}
		if err = v.read(r.batch.Fields[column].Name, r.batch.Columns[column]); err == nil && v.keys != nil {
			err = r.keys[column].Read(v.keys, v.first, v.first+len(v.values))
		}
		r.views[column] = v
	}
	return v, err
}

// Predict writes the predictions for the rows from from on, and marks in null
// those that have a NULL feature.
func (p *Predictor) Predict(out []float64, null []bool, r *Reading, from int) error {
	for i := range out {
		out[i], null[i] = p.intercept, false
	}
	for _, t := range p.terms {
		v, err := r.view(t.column)
		if err != nil {
			return err
		}
		v.markNulls(null, from)
	}
	for _, t := range p.terms {
		if err := t.addTo(out, null, r, from); err != nil {
			return err
		}
	}
	for _, t := range p.encoded {
		if err := t.addTo(out, r, from); err != nil {
			return err
		}
	}
	for i, score := range out {
		if !finite(score) && !null[i] {
			for _, t := range p.terms {
				if err := r.views[t.column].checkRow(from+i, anyValue, r.batch); err != nil {
					return err
				}
			}
		}
		out[i] = p.loss.Predict(score)
	}
	return nil
}

func (t *term) addTo(out []float64, null []bool, r *Reading, from int) error {
	v := r.views[t.column]
	if v.list == nil {
		for i, value := range v.values[from:][:len(out)] {
			out[i] += t.weights[0] * value
		}
		return nil
	}
	for i := range out {
		if null[i] {
			continue
		}
		start, end := v.span(from + i)
		if t.keys == nil && end-start != len(t.weights) {
			return r.wrongLength(v, from+i, len(t.weights))
		}
		for at, value := range v.values[start:end] {
			weight := 0.0
			if t.keys == nil {
				weight = t.weights[at]
			} else if code, known := t.findKey(&r.keys[t.column], start+at); known {
				weight = t.weights[code]
			}
			out[i] += weight * value
		}
	}
	return nil
}

func (r *Reading) wrongLength(v *view, row, weights int) error {
	start, end := v.span(row)
	return fmt.Errorf("the model has %d weights for %q, but the vector has %d values in the row %s", weights, v.name, end-start, r.batch.describe(row))
}

func (t *term) findKey(keys *ids.Column, row int) (code int32, known bool) {
	if keys.IsText() {
		return t.texts.Find(keys.Text(row))
	}
	return t.keys.FindRow(keys, row)
}
