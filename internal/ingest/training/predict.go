package training

import (
	"fmt"

	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
)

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

// NullColumn names a column for which Predict marked a row.
func (p *Predictor) NullColumn(r *Reading, row int) string {
	for _, t := range p.terms {
		var null [1]bool
		if r.views[t.column].markNulls(null[:], row); null[0] {
			return r.views[t.column].name
		}
	}
	return ""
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
	return fmt.Errorf("the model has %d weights for %q, but the vector has %d values in the row %s",
		weights, v.name, end-start, r.batch.describe(row))
}

func (t *term) findKey(keys *ids.Column, row int) (code int32, known bool) {
	if keys.IsText() {
		return t.texts.Find(keys.Text(row))
	}
	return t.keys.FindRow(keys, row)
}
