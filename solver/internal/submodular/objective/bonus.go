package objective

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// withBonus is a function plus a fixed amount for each pick.
type withBonus struct {
	Function
	bonus, singles []float64
	traits         Traits
}

// WithBonus adds to f each picked item's bonus, which is in the reported units and may be negative.
func WithBonus(ctx context.Context, f Function, bonus []float64) (_ Function, err error) {
	b := &withBonus{bonus: slices.Clone(bonus), singles: make([]float64, len(bonus))}
	floats.Scale(f.Traits().Divisor, b.bonus)
	lost, gained := 0.0, 0.0
	for _, amount := range b.bonus {
		lost, gained = lost-min(0, amount), gained+max(0, amount)
	}
	if d, strict := f.(strictDistance); strict {
		if f, err = d.withFine(ctx, lost+gained); err != nil {
			return nil, err
		}
	}
	b.Function, b.traits = f, f.Traits()
	floats.AddTo(b.singles, f.Singles(), b.bonus)
	t := &b.traits
	t.Ceiling, t.Worst, t.Monotone, t.Penalised = t.Ceiling+gained, t.Worst-lost, t.Monotone && lost == 0, t.Penalised || lost > 0
	t.Quantum = exactQuantum(min(t.Quantum, quantum(b.bonus)), math.Abs(t.Ceiling)-t.Worst+lost)
	return b, nil
}

func (f *withBonus) Traits() Traits     { return f.traits }
func (f *withBonus) Singles() []float64 { return f.singles }

func (f *withBonus) NewGradient(ctx context.Context, batch int) solver.Objective {
	return bonusGradient{f.Function.NewGradient(ctx, batch), f.bonus}
}

type bonusGradient struct {
	solver.Objective
	bonus []float64
}

func (g bonusGradient) AddGradient(d []float64, weight float64, x []float64, rng *rand.Rand) error {
	floats.AddScaled(d, weight, g.bonus)
	return g.Objective.AddGradient(d, weight, x, rng)
}

func (f *withBonus) Relax(set []int) Relaxation {
	if relaxer, ok := f.Function.(Relaxer); ok {
		return bonusRelaxation{relaxer.Relax(set), f.bonus}
	}
	return nil
}

type bonusRelaxation struct {
	Relaxation
	bonus []float64
}

func (r bonusRelaxation) Linear(slopes []float64) float64 {
	defer floats.Add(slopes, r.bonus)
	return r.Relaxation.Linear(slopes)
}

func (f *withBonus) Whole(ctx context.Context, set []int, slack float64) (Part, []float64) {
	part, linear := Whole(ctx, f.Function, set, slack)
	floats.Add(linear, f.bonus)
	return part, linear
}

type bonusSet struct {
	Set
	bonus  []float64
	picked []int
}

// NewSet relies on a Tracker only ever adding to its gains, except when it starts with many items.
func (f *withBonus) NewSet(ctx context.Context, tracking bool) Set {
	s := &bonusSet{Set: f.Function.NewSet(ctx, tracking), bonus: f.bonus}
	if _, starts := s.Set.(Starter); starts {
		if tracker, ok := s.Set.(Tracker); ok {
			floats.Add(tracker.Gains(), f.bonus)
			return trackedBonusSet{s, tracker.Gains()}
		}
	}
	return s
}

func (s *bonusSet) Gain(item int) float64 { return s.Set.Gain(item) + s.bonus[item] }

func (s *bonusSet) Add(item int) float64 {
	s.picked = append(s.picked, item)
	return s.Set.Add(item) + s.bonus[item]
}

func (s *bonusSet) Remove(item int) float64 {
	s.picked = without(s.picked, item)
	return s.Set.Remove(item) - s.bonus[item]
}

// Total is asked for only where the Base is not 0, and the inner set is then a Totaller.
func (s *bonusSet) Total() float64 { return s.Set.(Totaller).Total() + s.sum(s.picked) }

func (s *bonusSet) sum(items []int) (total float64) {
	for _, item := range items {
		total += s.bonus[item]
	}
	return total
}

type trackedBonusSet struct {
	*bonusSet
	gains []float64
}

func (s trackedBonusSet) Gains() []float64      { return s.gains }
func (s trackedBonusSet) Gain(item int) float64 { return s.gains[item] }

func (s trackedBonusSet) StartWith(items []int) float64 {
	defer floats.Add(s.gains, s.bonus)
	s.picked = append(s.picked, items...)
	return s.Set.(Starter).StartWith(items) + s.sum(items)
}

// Linear is the sum of the picks' amounts.
func Linear(ctx context.Context, amounts []float64) (Function, error) {
	nothing, err := FacilityLocation(ctx, &ratings.Table{Users: 1, Items: len(amounts)})
	if err != nil {
		return nil, err
	}
	return WithBonus(ctx, nothing, amounts)
}
