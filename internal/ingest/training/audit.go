package training

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// Audit measures one group's model on all its rows, as they pass a second time.
// Its memory follows the features. Any number of goroutines may use it.
type Audit struct {
	scan    *Scan
	problem fit.Problem

	mu    sync.Mutex
	model fit.Result
	// names has the model's features, and then the keys of the group that it lacks, at weight 0.
	names     []string
	featureOf map[string]int32
	// These give a key's feature plus 1. Many groups cannot each afford a slice.
	byCode  []int32
	inGroup map[int32]int32

	sums    fit.Sums
	joint   *fit.Audit // in place of sums, with softmax or free features
	classes []string   // of softmax
	numbers []int      // of those classes, by code; −1 for one that the model lacks
	moments []moments  // to standardize, like weight
	weight  float64
	rows    fit.Rows
	entries []int32
}

// moments are a feature's Σ weight·x and Σ weight·x², with x measured from origin.
type moments struct{ origin, sum, squares float64 }

// NewAudit is for a model with the summary's features and classes.
func (s *Scan) NewAudit(question Question, model fit.Result, summary *Summary) (a *Audit, err error) {
	a = &Audit{scan: s, model: model, names: slices.Clone(summary.Features), classes: summary.Classes,
		featureOf: map[string]int32{}, inGroup: map[int32]int32{}}
	a.model.Weights = slices.Clone(model.Weights)
	for feature, name := range a.names {
		a.featureOf[name] = int32(feature)
	}
	if a.problem, _, err = question(summary.Features); err == nil && (s.ManyClasses || a.problem.Free != nil) {
		a.joint, err = fit.NewAudit(a.problem, model)
	}
	return a, err
}

// Again says that the pages from now on are for audits, so that none is kept.
func (s *Scan) Again() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.Streaming {
		s.Streaming = true
		s.passing.Store(true)
	}
}

// Add takes rows [from, to) of a page.
func (a *Audit) Add(ctx context.Context, p *Page, from, to int) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.rows, a.entries = a.scan.appendRows(a.rows, p, from, to), a.entries[:0]
	for i, row := range a.rows.Packed {
		for _, feature := range row.Features {
			a.entries = append(a.entries, a.feature(feature-int32(p.Width)))
		}
		a.rows.Packed[i].Features = a.entries[len(a.entries)-len(row.Features):]
	}
	if a.rows.Features = len(a.names); len(a.rows.Target) == 0 {
		return nil
	}
	if a.problem.Standardize {
		a.addMoments()
	}
	if a.joint == nil {
		return a.problem.AddSums(&a.sums, a.rows, a.model)
	}
	if err := a.numberClasses(p.classes); err != nil {
		return err
	}
	return a.joint.Add(ctx, a.rows)
}

// numberClasses turns the codes of softmax's classes into the model's numbers.
func (a *Audit) numberClasses(known []class) error {
	if !a.scan.ManyClasses {
		return nil
	}
	for len(a.numbers) < len(known) {
		a.numbers = append(a.numbers, slices.Index(a.classes, known[len(a.numbers)].Label))
	}
	for i, code := range a.rows.Target {
		if a.rows.Target[i] = float64(a.numbers[int(code)]); a.rows.Target[i] < 0 {
			return fmt.Errorf("the sample has no row of the class %q, so the model's loss on the whole source is infinite: "+
				"draw a larger sample, or use stream := true", known[int(code)].Label)
		}
	}
	return nil
}

func (a *Audit) feature(code int32) int32 {
	if int(code) < len(a.byCode) && a.byCode[code] > 0 {
		return a.byCode[code] - 1
	}
	return a.findFeature(code)
}

func (a *Audit) findFeature(code int32) int32 {
	if next := a.inGroup[code]; next > 0 {
		return next - 1
	}
	s := a.scan
	s.mu.Lock()
	name := elementName(s.sources[s.keys[code].Source].Name, s.keys[code].Text)
	s.mu.Unlock()
	feature, known := a.featureOf[name]
	if !known {
		feature, a.names, a.model.Weights = int32(len(a.names)), append(a.names, name), append(a.model.Weights, 0)
	}
	if s.Grouped {
		a.inGroup[code] = feature + 1
	} else {
		a.byCode = append(a.byCode, make([]int32, max(0, int(code)+1-len(a.byCode)))...)
		a.byCode[code] = feature + 1
	}
	return feature
}

func (a *Audit) addMoments() {
	if a.moments == nil && a.rows.Dense != nil {
		for _, x := range a.rows.Dense[0] {
			a.moments = append(a.moments, moments{origin: x})
		}
	}
	a.moments = append(a.moments, make([]moments, len(a.names)-len(a.moments))...)
	for i := range a.rows.Target {
		weight := 1.0
		if a.rows.Weight != nil {
			weight = a.rows.Weight[i]
		}
		a.weight += weight
		add := func(feature int, x float64) {
			m := &a.moments[feature]
			m.sum, m.squares = m.sum+weight*(x-m.origin), m.squares+weight*(x-m.origin)*(x-m.origin)
		}
		for feature := 0; a.rows.Dense != nil && feature < len(a.rows.Dense[i]); feature++ {
			add(feature, a.rows.Dense[i][feature])
		}
		for k := 0; a.rows.Packed != nil && k < len(a.rows.Packed[i].Features); k++ {
			if row := a.rows.Packed[i]; row.Values == nil {
				add(int(row.Features[k]), 1)
			} else {
				add(int(row.Features[k]), row.Values[k])
			}
		}
	}
}

// Finish gives the mean loss of all the rows, and the gap to the best model that holding them could give.
func (a *Audit) Finish(ctx context.Context, question Question) (objective, gap float64, err error) {
	problem, _, err := question(a.names)
	if err != nil {
		return 0, 0, err
	}
	a.model.Deviations = nil
	for _, m := range a.moments {
		mean, square := m.sum/a.weight, m.squares/a.weight
		deviation := 1.0 // as for any constant feature
		if variance := square - mean*mean; variance > 1e-13*square {
			deviation = math.Sqrt(variance)
		}
		a.model.Deviations = append(a.model.Deviations, deviation)
	}
	if a.joint != nil {
		return a.joint.Gap(ctx, problem, a.model.Deviations)
	}
	gap, err = problem.Gap(ctx, a.model, a.sums)
	return a.sums.Loss / a.sums.Weight, gap, err
}
