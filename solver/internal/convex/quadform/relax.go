package quadform

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/ldl"
)

// Relaxation is a convex stand-in for a form over a box.
type Relaxation interface {
	polytope.Smooth
	// Floor is the height at x of a plane that has the gradient there as its
	// slope, and that lies below the form throughout the box.
	Floor(x []float64) float64
}

// Relaxer makes relaxations of one form, on one goroutine.
type Relaxer struct {
	*Form
	factor   *ldl.Factor
	halvings int
}

// NewRelaxer prepares relaxations that take about the given work to make, at most.
func NewRelaxer(ctx context.Context, f *Form, work float64) *Relaxer {
	r := &Relaxer{Form: f, factor: ldl.Plan(ctx, &f.h, work)}
	if r.factor != nil {
		r.halvings = int(min(8, work/r.factor.Work))
	}
	return r
}

// Work is about the multiplications that Bowed takes.
func (r *Relaxer) Work() float64 {
	if r.factor == nil {
		return 0
	}
	return r.factor.Work * float64(r.halvings)
}

// isConvex reports whether S·H·S + diag(shift) is semidefinite, where S is the diagonal matrix of scale.
func (r *Relaxer) isConvex(ctx context.Context, scale, shift []float64) bool {
	const rigid = 1e200 // takes a variable that cannot move out of the matter
	diagonal := slices.Repeat([]float64{rigid}, r.Len())
	for j, s := range scale {
		if s > 0 {
			diagonal[j] = r.h.Diagonal[j] + shift[j]/(s*s)
		}
	}
	return r.fault(ctx, r.factor, diagonal, 1+r.allowance()) < 0
}

// Bowed adds to the form a multiple of (x − lower)(x − upper) for each variable,
// which is negative in the box, and just large enough to make the sum convex.
// It is tight for forms that are nearly convex, and exact is true if none was needed.
func (r *Relaxer) Bowed(ctx context.Context, lower, upper []float64) (relaxation Relaxation, exact bool) {
	n := r.Len()
	width, enough, shift := floats.SubTo(make([]float64, n), upper, lower), make([]float64, n), make([]float64, n)
	r.dominance(enough, width, 1)
	tooLittle, share := 0.0, 1.0
	if floats.Max(enough) == 0 || r.halvings > 0 && r.isConvex(ctx, width, shift) {
		share = 0
	}
	for k := 1; k < r.halvings && share > 0; k++ {
		middle := (tooLittle + share) / 2
		if tooLittle == 0 {
			middle = share / 4
		}
		if r.isConvex(ctx, width, floats.ScaleTo(shift, middle, enough)) {
			share = middle
		} else {
			tooLittle = middle
		}
	}
	b := bowed{Form: *r.Form}
	b.h.Diagonal, b.linear = slices.Clone(r.h.Diagonal), slices.Clone(r.linear)
	for j, w := range width {
		if w > 0 {
			bow := share * enough[j] / (w * w)
			b.h.Diagonal[j] += bow
			b.linear[j] -= bow * (lower[j] + upper[j]) / 2
			b.constant += bow * lower[j] * upper[j] / 2
		}
	}
	return &b, share == 0
}

type bowed struct {
	Form
	constant float64
}

func (b *bowed) Evaluate(gradient, x []float64) float64 {
	return b.Form.Evaluate(gradient, x) + b.constant
}
func (b *bowed) Floor(x []float64) float64 { return b.Evaluate(make([]float64, len(x)), x) }

// Creased replaces each product of two variables by the higher of the two
// planes that support it in the box (McCormick's envelope), with the crease
// between them rounded off. It is tight for sparse forms.
func (r *Relaxer) Creased(lower, upper []float64) Relaxation {
	return &creased{Form: r.Form, lower: lower, upper: upper}
}

type creased struct {
	*Form
	lower, upper []float64
	bends        []bend // at the point of Curve
}

// bend is the curvature (a·v[i] + b·v[j])² of a product within its rounded crease.
type bend struct {
	i, j int32
	a, b float64
}

// creaseWidth is the share of a product's range over which its crease is rounded.
const creaseWidth = 0.1

// walk adds up the relaxation at x: the floor, and the smooth value that has the same gradient.
func (c *creased) walk(gradient, x []float64, bends *[]bend) (floor, value float64) {
	clear(gradient)
	rounding := 0.0
	for i, xi := range x {
		li, ui, h := c.lower[i], c.upper[i], c.h.Diagonal[i]
		slope, square := h*xi, xi*xi
		if h < 0 { // the chord
			slope, square = h*(li+ui)/2, (li+ui)*xi-li*ui
		}
		gradient[i] += c.linear[i] + slope
		floor += c.linear[i]*xi + h*square/2

		index, values := c.h.Row(i)
		for k := 0; k < len(index) && int(index[k]) < i; k++ {
			j, h := index[k], values[k]
			p, q := c.lower[j], c.upper[j]
			if h < 0 {
				p, q = q, p
			}
			first, second := h*(p*xi+li*(x[j]-p)), h*(q*xi+ui*(x[j]-q))
			width, mix := creaseWidth*h*(q-p)*(ui-li), 0.0
			if width > 0 {
				if mix = 0.5 + (second-first)/width; mix <= 0 {
					mix = 0
				} else if mix >= 1 {
					mix = 1
				} else if bends != nil {
					scale := h / math.Sqrt(width)
					*bends = append(*bends, bend{int32(i), j, scale * (q - p), scale * (ui - li)})
				}
			}
			floor += first + mix*(second-first)
			rounding += width * mix * (1 - mix) / 2
			gradient[i] += h * (p + mix*(q-p))
			gradient[j] += h * (li + mix*(ui-li))
		}
	}
	return floor, floor + rounding
}

func (c *creased) Evaluate(gradient, x []float64) float64 {
	_, value := c.walk(gradient, x, nil)
	return value
}

func (c *creased) Floor(x []float64) float64 {
	floor, _ := c.walk(make([]float64, len(x)), x, nil)
	return floor
}

func (c *creased) Diagonal(out, x []float64) {
	c.bends = c.bends[:0]
	c.walk(out, x, &c.bends)
	for i, h := range c.h.Diagonal {
		out[i] = max(0, h)
	}
	for _, b := range c.bends {
		out[b.i] += b.a * b.a
		out[b.j] += b.b * b.b
	}
}

func (c *creased) Curve(out, v []float64) {
	for i, h := range c.h.Diagonal {
		out[i] = max(0, h) * v[i]
	}
	for _, b := range c.bends {
		along := b.a*v[b.i] + b.b*v[b.j]
		out[b.i] += b.a * along
		out[b.j] += b.b * along
	}
}

// Branch picks the variable whose products can differ most from their
// relaxations at x, or -1 if none can.
func (f *Form) Branch(x, lower, upper []float64) int {
	inside := func(j int) float64 {
		return min(x[j]-lower[j], upper[j]-x[j]) + 0.01*(upper[j]-lower[j])
	}
	best, most := -1, 0.0
	for i := range x {
		sum := max(0, -f.h.Diagonal[i]) * inside(i)
		index, value := f.h.Row(i)
		for k, j := range index {
			sum += math.Abs(value[k]) * inside(int(j))
		}
		if sum *= inside(i); sum > most {
			best, most = i, sum
		}
	}
	return best
}
