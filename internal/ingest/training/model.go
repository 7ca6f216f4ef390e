package training

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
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

// Match finds the column behind each feature of a model.
func (m *Model) Match(r *Reading) (*Predictor, error) {
	fields := r.batch.Fields
	columns := new(ids.Map[int])
	for i, field := range fields {
		columns.Set(naming.Fold(field.Name), i)
	}
	if m.Codings != nil {
		return m.matchEncoded(r, columns)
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
		case isUntyped(field):
			t.weights = []float64{0}
		case kindOf(field.Type) == unusable:
			return nil, notUsable(field)
		case !t.add(kindOf(field.Type), element, whole, m.Weights[i]):
			return nil, notSuited(feature, field)
		}
	}
	return p, nil
}

func noSuchColumn(feature string) error {
	if strings.HasSuffix(feature, nullSuffix) {
		return fmt.Errorf("the model has the feature %q, which needs that column in the source, and encoding and fill in the model", feature)
	}
	return fmt.Errorf("the model has the feature %q, but the source has no such column: add it, under that name", feature)
}

func notSuited(feature string, field arrow.Field) error {
	return fmt.Errorf("the model's feature %q does not suit the column %q, which is %s: give it the type that it had in the fit",
		feature, field.Name, column.TypeName(field))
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
