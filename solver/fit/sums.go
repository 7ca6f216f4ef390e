package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Sums are totals over rows at one model, each term times its row's weight.
// The sums of separate rows add up, so they can be taken on many machines.
// A row's slope is the derivative of its loss in ŷ.
type Sums struct {
	Weight, Loss float64
	// Slope and Curvature are the first two derivatives of Loss in the intercept,
	// and Gradient is its gradient in the weights.
	Slope, Curvature float64
	Gradient         []float64
	// These repeat Loss, Slope and Gradient with each term times the sign of its
	// slope. They prove a gap when the intercept is not quite the best one.
	SignedLoss, SignedSlope float64
	SignedGradient          []float64
}

// Add adds sums taken over other rows at the same model. The zero value is empty.
func (s *Sums) Add(other Sums) {
	if s.Gradient == nil {
		s.reset(len(other.Gradient))
	}
	s.Weight += other.Weight
	s.Loss += other.Loss
	s.Slope += other.Slope
	s.Curvature += other.Curvature
	s.SignedLoss += other.SignedLoss
	s.SignedSlope += other.SignedSlope
	if other.Gradient != nil {
		kernel.AddScaled(s.Gradient, 1, other.Gradient)
		kernel.AddScaled(s.SignedGradient, 1, other.SignedGradient)
	}
}

func (s *Sums) reset(features int) {
	if len(s.Gradient) != features || s.Gradient == nil {
		both := make([]float64, 2*features)
		s.Gradient, s.SignedGradient = both[:features:features], both[features:]
	} else {
		clear(s.Gradient)
		clear(s.SignedGradient)
	}
	*s = Sums{Gradient: s.Gradient, SignedGradient: s.SignedGradient}
}

func (s *Sums) addTerms(t *terms) {
	var loss, slope, curvature, signedLoss, signedSlope float64
	for i, value := range t.value {
		loss += value
		slope += t.slope[i]
		curvature += t.curvature[i]
		signedLoss += math.Copysign(value, t.slope[i])
		signedSlope += math.Abs(t.slope[i])
	}
	s.Add(Sums{Loss: loss, Slope: slope, Curvature: curvature, SignedLoss: signedLoss, SignedSlope: signedSlope})
}

// A block of rows wider than wideRow does not stay in the cache, and the processor fetches ahead in only so many at once.
const wideRow, fetchedRows = 1024, 8

// addRows adds each of the rows that start at from to the gradients, times its factor.
func (s *Sums) addRows(rows *Rows, from int, factors []float64) {
	to := from + len(factors)
	together := block
	if rows.denseWidth() > wideRow {
		together = fetchedRows
	}
	for i := from; i < to && rows.Dense != nil; i += together {
		kernel.SumRows(s.Gradient[:rows.denseWidth()], s.SignedGradient, rows.Dense[i:min(i+together, to)], factors[i-from:])
	}
	for i := range cut(rows.Packed, from, to) {
		rows.Packed[from+i].addTo(s.Gradient, s.SignedGradient, factors[i], math.Abs(factors[i]))
	}
}

// sweeper makes passes over rows. It cuts them into parts by their size alone,
// and adds the parts up in order.
type sweeper struct {
	ctx   context.Context
	parts []part
}

// leastPartWork is the multiplications that are worth handing to another core.
const leastPartWork = 1 << 17

type part struct {
	Sums
	terms
	scores []float64
}

// sweep calls visit on each block of rows, whose scores it may fill, and totals
// what that adds to the sums. They have gradients of the given length.
func (s *sweeper) sweep(total *Sums, features, rows, rowCost int, visit func(p *part, from int)) error {
	const mostParts = 32
	count := min(max(1, rows*rowCost/max(leastPartWork, 8*features, 64*min(features, rowCost))), mostParts)
	for len(s.parts) < count {
		s.parts = append(s.parts, part{})
	}
	run := func(_, index int) error {
		p, end := &s.parts[index], (index+1)*rows/count
		if p.reset(features); cap(p.scores) < min(rows, block) {
			p.terms, p.scores = newTerms(rows), make([]float64, min(rows, block))
		}
		for from := index * rows / count; from < end && s.ctx.Err() == nil; from += block {
			p.scores = p.scores[:min(block, end-from)]
			visit(p, from)
		}
		return s.ctx.Err()
	}
	if err := parallel.Do(s.ctx, count, run); err != nil {
		return err
	}
	*total, s.parts[0].Sums = s.parts[0].Sums, *total
	for _, p := range s.parts[1:count] {
		total.Add(p.Sums)
	}
	return nil
}

var errOverflow = errors.New("the loss is not finite: remove NaN and infinite values, and scale down the largest ones and the radius")

// sum takes the sums of a model, and keeps each row's score if scores is not nil.
func (s *sweeper) sum(total *Sums, rows *Rows, c criterion, w []float64, intercept float64, scores []float64) error {
	scored := rows
	if !slices.ContainsFunc(w, func(weight float64) bool { return weight != 0 }) { // as at the start of a fit
		scored = new(Rows)
	}
	err := s.sweep(total, len(w), rows.len(), rows.rowCost(), func(p *part, from int) {
		scored.predict(p.scores, from, w, intercept)
		if scores != nil {
			copy(scores[from:], p.scores)
		}
		c.evaluate(&p.terms, p.scores, rows, from)
		p.addTerms(&p.terms)
		p.addRows(rows, from, p.slope)
	})
	if total.Weight = rows.totalWeight(); err == nil && !finite(total.Loss+total.Weight+floats.Sum(total.SignedGradient)) {
		return errOverflow
	}
	return err
}

func (r *Rows) totalWeight() float64 {
	if r.Weight == nil {
		return float64(r.len())
	}
	return floats.Sum(r.Weight)
}

// meanLoss is sum without the gradient.
func (s *sweeper) meanLoss(rows *Rows, c criterion, w []float64, intercept float64) (float64, error) {
	var total Sums
	err := s.sweep(&total, 0, rows.len(), rows.rowCost(), func(p *part, from int) {
		rows.predict(p.scores, from, w, intercept)
		c.evaluate(&p.terms, p.scores, rows, from)
		p.Loss += floats.Sum(p.value)
	})
	return total.Loss / rows.totalWeight(), err
}

// means are the weighted means of the features.
func (s *sweeper) means(rows *Rows) ([]float64, error) {
	var total Sums
	err := s.sweep(&total, rows.Features, rows.len(), rows.rowCost(), func(p *part, from int) {
		for i := range p.scores {
			p.scores[i] = rows.weight(from + i)
		}
		p.addRows(rows, from, p.scores)
	})
	kernel.Scale(total.Gradient, 1/rows.totalWeight())
	return total.Gradient, err
}

// standardDeviations are those of the features, weighted, with 0 for
// those that are constant but for rounding.
func (s *sweeper) standardDeviations(rows *Rows, means []float64) ([]float64, error) {
	var total Sums // the squares, and the weight of the rows that list each sparse feature
	err := s.sweep(&total, rows.Features, rows.len(), rows.rowCost(), func(p *part, from int) {
		to, squares := from+len(p.scores), p.Gradient
		for i, row := range cut(rows.Dense, from, to) {
			weight := rows.weight(from + i)
			for j, x := range row {
				squares[j] += weight * (x - means[j]) * (x - means[j])
			}
		}
		for i, row := range cut(rows.Packed, from, to) {
			weight := rows.weight(from + i)
			for k, feature := range row.Features {
				off := row.value(k) - means[feature]
				squares[feature] += weight * off * off
				p.SignedGradient[feature] += weight
			}
		}
	})
	if err != nil {
		return nil, err
	}
	weight, deviations := rows.totalWeight(), total.Gradient
	for j, mean := range means {
		variance := deviations[j] / weight
		if absent := 1 - total.SignedGradient[j]/weight; j >= rows.denseWidth() && absent > 1e-12 {
			variance += absent * mean * mean
		}
		if deviations[j] = math.Sqrt(variance); !finite(variance) {
			return nil, errOverflow
		}
		if deviations[j] <= 1e-13*math.Abs(mean) {
			deviations[j] = 0
		}
	}
	return deviations, nil
}
