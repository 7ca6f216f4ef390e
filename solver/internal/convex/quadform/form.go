// Package quadform holds a sparse quadratic function: its derivatives, exact
// and from sampled scenarios, the test of its convexity, and lower bounds on it
// where it is not convex.
package quadform

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/ldl"
)

// Term is Coefficient·x[I]·x[J] in one scenario, or Coefficient·x[I] if J is negative.
type Term struct {
	I, J, Scenario int32
	Coefficient    float64
}

// Form is ½·xᵀHx + ⟨linear, x⟩, the mean of its scenarios. It never changes,
// so many goroutines may use it.
type Form struct {
	linear []float64
	h      ldl.Symmetric

	scenarios [][]Term // nil if there is only one
}

// New sums terms on n variables, to the same result in whatever order they
// come. It takes the slice over.
func New(ctx context.Context, n, scenarios int, terms []Term) (*Form, error) {
	for k, t := range terms {
		if k%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		terms[k].I, terms[k].J = max(t.I, t.J), max(-1, min(t.I, t.J))
	}
	spare := make([]Term, len(terms))
	byScenario := func(t *Term) int32 { return t.Scenario }
	sortBy(ctx, spare, terms, scenarios, byScenario)
	sortBy(ctx, terms, spare, n+1, func(t *Term) int32 { return t.J + 1 })
	sortBy(ctx, spare, terms, n, func(t *Term) int32 { return t.I })
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	sorted, spare := spare, terms
	sameCell := func(a, b Term) bool { return a.I == b.I && a.J == b.J }
	sorted = sumRuns(ctx, sorted, true, func(a, b Term) bool { return sameCell(a, b) && a.Scenario == b.Scenario })

	f := &Form{}
	if scenarios > 1 {
		ends := sortBy(ctx, spare, sorted, scenarios, byScenario)
		f.scenarios = make([][]Term, scenarios)
		for s, from := 0, 0; s < scenarios && ctx.Err() == nil; s, from = s+1, ends[s] {
			f.scenarios[s] = spare[from:ends[s]]
		}
		sorted = sumRuns(ctx, sorted, false, sameCell)
	}
	f.fill(ctx, n, sorted, float64(scenarios))
	return f, ctx.Err()
}

const checkEvery = 1 << 16

// sortBy is a stable counting sort. It returns where each key's terms end.
func sortBy(ctx context.Context, out, terms []Term, keys int, key func(*Term) int32) []int {
	next := make([]int, keys+1)
	if ctx.Err() != nil {
		return next
	}
	for k := range terms {
		next[key(&terms[k])+1]++
	}
	for k := range keys {
		next[k+1] += next[k]
	}
	for k := range terms {
		if k%checkEvery == 0 && ctx.Err() != nil {
			break
		}
		place := &next[key(&terms[k])]
		out[*place] = terms[k]
		*place++
	}
	return next
}

// sumRuns replaces each run of like terms by their sum, and drops those that
// cancel but for rounding. With unordered it sorts each run first.
func sumRuns(ctx context.Context, terms []Term, unordered bool, alike func(a, b Term) bool) []Term {
	out := terms[:0]
	for from, to := 0, 0; from < len(terms) && (len(out)%checkEvery != 0 || ctx.Err() == nil); from = to {
		for to = from + 1; to < len(terms) && alike(terms[from], terms[to]); {
			to++
		}
		if unordered && to-from > 2 {
			slices.SortFunc(terms[from:to], func(a, b Term) int { return cmp.Compare(a.Coefficient, b.Coefficient) })
		}
		total, size := terms[from], math.Abs(terms[from].Coefficient)
		for _, t := range terms[from+1 : to] {
			total.Coefficient, size = total.Coefficient+t.Coefficient, size+math.Abs(t.Coefficient)
		}
		if math.Abs(total.Coefficient) > 1e-15*size {
			out = append(out, total)
		}
	}
	return out
}

// fill takes one term for each cell of the lower triangle, in order.
func (f *Form) fill(ctx context.Context, n int, terms []Term, divisor float64) {
	f.linear, f.h.Diagonal, f.h.Start = make([]float64, n), make([]float64, n), make([]int, n+1)
	for _, t := range terms {
		if t.J >= 0 && t.J != t.I {
			f.h.Start[t.I+1]++
			f.h.Start[t.J+1]++
		}
	}
	for i := range n {
		f.h.Start[i+1] += f.h.Start[i]
	}
	f.h.Index, f.h.Value = make([]int32, f.h.Start[n]), make([]float64, f.h.Start[n])
	next := slices.Clone(f.h.Start)
	for k, t := range terms {
		switch mean := t.Coefficient / divisor; {
		case k%checkEvery == 0 && ctx.Err() != nil:
			return
		case t.J < 0:
			f.linear[t.I] = mean
		case t.J == t.I:
			f.h.Diagonal[t.I] = 2 * mean
		default:
			f.h.Index[next[t.I]], f.h.Value[next[t.I]] = t.J, mean
			f.h.Index[next[t.J]], f.h.Value[next[t.J]] = t.I, mean
			next[t.I]++
			next[t.J]++
		}
	}
}

// Negated is −f, without its scenarios.
func (f *Form) Negated() *Form {
	negated := func(x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), -1, x) }
	h := f.h
	h.Diagonal, h.Value = negated(h.Diagonal), negated(h.Value)
	return &Form{linear: negated(f.linear), h: h}
}

// Len is the number of variables.
func (f *Form) Len() int { return len(f.linear) }

// Population is the number of scenarios.
func (f *Form) Population() int { return max(1, len(f.scenarios)) }

// Work is about the multiplications of one exact gradient, and of one sampled scenario.
func (f *Form) Work() (exact, sampled int) {
	exact = f.Len() + len(f.h.Value)
	if f.scenarios == nil {
		return exact, exact
	}
	for _, terms := range f.scenarios {
		sampled += 2*len(terms) + 1
	}
	return exact, sampled / len(f.scenarios)
}

// Parts returns H and the linear part, which the caller may not change.
func (f *Form) Parts() (ldl.Symmetric, []float64) { return f.h, f.linear }

// Curve writes H·v.
func (f *Form) Curve(out, v []float64) { f.h.Times(out, v) }

// Evaluate returns the value at x and writes the gradient there.
func (f *Form) Evaluate(gradient, x []float64) float64 {
	f.Curve(gradient, x)
	value := floats.Dot(gradient, x)/2 + floats.Dot(f.linear, x)
	floats.Add(gradient, f.linear)
	return value
}

// Diagonal writes H's diagonal.
func (f *Form) Diagonal(out, _ []float64) { copy(out, f.h.Diagonal) }

// AddSample adds weight × the gradient of a random scenario to d. The form must have several.
func (f *Form) AddSample(d []float64, weight float64, x []float64, rng *rand.Rand) {
	for _, t := range f.scenarios[rng.IntN(len(f.scenarios))] {
		if scaled := weight * t.Coefficient; t.J < 0 {
			d[t.I] += scaled
		} else {
			d[t.I] += scaled * x[t.J]
			d[t.J] += scaled * x[t.I]
		}
	}
}

// Noise is the gap that the rounding of the gradient at x can cause in a box.
func (f *Form) Noise(x, lower, upper []float64) (noise float64) {
	size := func(j int) float64 { return math.Abs(x[j]) + 1e-9*(upper[j]-lower[j]) }
	for i := range x {
		sum := math.Abs(f.linear[i]) + math.Abs(f.h.Diagonal[i])*size(i)
		index, value := f.h.Row(i)
		for k, j := range index {
			sum += math.Abs(value[k]) * size(int(j))
		}
		noise += 1e-14 * sum * max(math.Abs(lower[i]), math.Abs(upper[i]))
	}
	return noise
}

// Scale is about how much the value changes around x: the size of its terms, and what each variable could gain alone.
func (f *Form) Scale(x []float64) (scale float64) {
	gradient := make([]float64, len(x))
	f.Evaluate(gradient, x)
	for j, slope := range gradient {
		if scale += math.Abs(slope * x[j]); f.h.Diagonal[j] > 0 {
			scale += slope * slope / f.h.Diagonal[j]
		}
	}
	return scale
}
