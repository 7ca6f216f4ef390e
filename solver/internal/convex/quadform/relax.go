package quadform

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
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
	*envelope
	halvings int
}

// NewRelaxer prepares relaxations that take about the given work to make, at most.
func NewRelaxer(f *Form, work float64) *Relaxer {
	r := &Relaxer{envelope: newEnvelope(f)}
	if r.entries <= mostFactorEntries {
		r.halvings = int(min(8, work/r.work))
	}
	return r
}

// Work is about the multiplications that Bowed takes.
func (r *Relaxer) Work() float64 { return r.work * float64(r.halvings) }

// Bowed adds to the form a multiple of (x − lower)(x − upper) for each variable,
// which is negative in the box, and just large enough to make the sum convex.
// It is tight for forms that are nearly convex, and exact is true if none was needed.
func (r *Relaxer) Bowed(ctx context.Context, lower, upper []float64) (relaxation Relaxation, exact bool) {
	n := r.Len()
	width, enough, shift := floats.SubTo(make([]float64, n), upper, lower), make([]float64, n), make([]float64, n)
	r.dominance(enough, width)
	tooLittle, share := 0.0, 1.0
	if floats.Max(enough) == 0 || r.halvings > 0 && r.fault(ctx, width, shift) < 0 {
		share = 0
	}
	for k := 1; k < r.halvings && share > 0; k++ {
		middle := (tooLittle + share) / 2
		if tooLittle == 0 {
			middle = share / 4
		}
		if r.fault(ctx, width, floats.ScaleTo(shift, middle, enough)) < 0 {
			share = middle
		} else {
			tooLittle = middle
		}
	}
	b := bowed{Form: *r.Form}
	b.diagonal, b.linear = slices.Clone(r.diagonal), slices.Clone(r.linear)
	for j, w := range width {
		if w > 0 {
			bow := share * enough[j] / (w * w)
			b.diagonal[j] += bow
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
		li, ui, h := c.lower[i], c.upper[i], c.diagonal[i]
		slope, square := h*xi, xi*xi
		if h < 0 { // the chord
			slope, square = h*(li+ui)/2, (li+ui)*xi-li*ui
		}
		gradient[i] += c.linear[i] + slope
		floor += c.linear[i]*xi + h*square/2

		index, values := c.row(i)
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
	for i, h := range c.diagonal {
		out[i] = max(0, h)
	}
	for _, b := range c.bends {
		out[b.i] += b.a * b.a
		out[b.j] += b.b * b.b
	}
}

func (c *creased) Curve(out, v []float64) {
	for i, h := range c.diagonal {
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
		sum := max(0, -f.diagonal[i]) * inside(i)
		index, value := f.row(i)
		for k, j := range index {
			sum += math.Abs(value[k]) * inside(int(j))
		}
		if sum *= inside(i); sum > most {
			best, most = i, sum
		}
	}
	return best
}
