package polytope

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// projector finds nearest points of a system, by Newton's method with exact
// line searches on the dual, which has one unknown for each row.
type projector struct {
	*gram
	offset, unclamped, free, drift []float64
	sum, size, step, scale         []float64
	events                         breakpoints
}

func newProjector(s *system) *projector {
	n, m := len(s.columns), s.rows
	return &projector{
		gram: newGram(s), offset: make([]float64, n),
		unclamped: make([]float64, n), free: make([]float64, n), drift: make([]float64, n),
		sum: make([]float64, m), size: make([]float64, m), step: make([]float64, m), scale: make([]float64, m),
	}
}

// project moves z to the point of the system that is nearest in the norm
// Σ z[j]²/mobility[j], and reports whether it got there. A coordinate with no
// mobility stays where it is. anchor is any point of the system that z may reach.
func (p *projector) project(ctx context.Context, z, anchor, mobility []float64) (reached bool, err error) {
	p.rowWeights(p.scale, mobility)
	floats.SubTo(p.offset, z, anchor)
	// From far away Newton's method crawls. Then it is quicker to project a
	// point nearer to the anchor, and to follow the answer as that point recedes.
	const brief, growth = 15, 4
	patient := 100 + 10*p.rows
	share := 1.0
	copy(p.unclamped, z)
	for reached, err = p.newton(ctx, z, mobility, brief); !reached && err == nil && share > 1e-9; {
		share /= growth * growth
		floats.AddScaledTo(p.unclamped, anchor, share, p.offset)
		reached, err = p.newton(ctx, z, mobility, brief+p.rows/8)
	}
	for ; share < 1 && err == nil; share *= growth {
		for j, u := range p.unclamped {
			p.unclamped[j] = anchor[j] + growth*(u-anchor[j])
		}
		if err = p.update(ctx, p.free); err != nil {
			break
		}
		p.keepFace(z, mobility)
		reached, err = p.newton(ctx, z, mobility, patient)
	}
	return reached, err
}

// keepFace takes the step that would be exact if the same variables stayed free.
func (p *projector) keepFace(z, mobility []float64) {
	for j, u := range p.unclamped {
		if p.free[j] > 0 {
			z[j] = u
		}
	}
	p.residual(p.step, p.size, z)
	p.solve(p.step, ignoreDependent)
	for j, column := range p.columns {
		pull, _ := dot(column, p.step)
		p.unclamped[j] -= mobility[j] * pull
	}
}

func ignoreDependent(int, float64) float64 { return 0 }

// newton moves p.unclamped, and leaves in z its nearest point of the box.
func (p *projector) newton(ctx context.Context, z, mobility []float64, steps int) (reached bool, err error) {
	for violation := infinity; ; steps-- {
		for j, u := range p.unclamped {
			if z[j], p.free[j] = clamp(u, p.lower[j], p.upper[j]), 0; z[j] == u && p.lower[j] < p.upper[j] {
				p.free[j] = mobility[j]
			}
		}
		p.spent += p.pass
		before := violation
		violation = p.violation(z)
		reached = violation <= 4*feasibleWithin
		if steps == 0 || p.spent > p.limit || violation <= 4*epsilon || violation <= feasibleWithin && violation > before/2 {
			return reached, ctx.Err()
		}
		if err := p.update(ctx, p.free); err != nil {
			return false, err
		}
		floats.ScaleTo(p.step, -1, p.sum)
		p.solve(p.step, p.alongDependent)
		length := p.search(mobility)
		if !(length > 0 && finite(length)) {
			return reached, ctx.Err()
		}
		floats.AddScaled(p.unclamped, length, p.drift)
	}
}

// alongDependent takes a long step where the dual has a slope but no curvature.
func (p *projector) alongDependent(row int, slope float64) float64 {
	if math.Abs(slope) <= rounding*p.size[row] {
		return 0
	}
	if p.diagonal[row] > 0 {
		return slope / (damping * min(p.scale[row], p.diagonal[row]))
	}
	return slope / (damping * p.scale[row])
}

// damping stands in for the curvature that the dual lacks along a dependent row.
const damping = 1e-8

// violation is the largest error of a row at z, relative to the row's terms.
// A row whose terms all vanish is judged by the other rows' terms.
func (p *projector) violation(z []float64) (worst float64) {
	p.residual(p.sum, p.size, z)
	floor := 1e-6 * floats.Norm(p.size, infinity)
	for i, sum := range p.sum {
		if p.size[i] += floor; sum != 0 {
			worst = max(worst, math.Abs(sum)/p.size[i])
		}
	}
	return worst
}

// search returns how far along p.step the dual is best, and leaves in p.drift
// how p.unclamped moves. The dual's slope is piecewise linear on the way.
func (p *projector) search(mobility []float64) float64 {
	slope, curvature := floats.Dot(p.step, p.sum), 0.0
	events := p.events[:0]
	for j, column := range p.columns {
		pull, size := dot(column, p.step)
		if p.drift[j] = mobility[j] * pull; p.drift[j] == 0 || math.Abs(pull) <= 4*epsilon*size {
			p.drift[j] = 0
			continue
		}
		enter, leave := (p.lower[j]-p.unclamped[j])/p.drift[j], (p.upper[j]-p.unclamped[j])/p.drift[j]
		if pull < 0 {
			enter, leave = leave, enter
		}
		if leave <= 0 || enter == leave {
			continue
		}
		if events = append(events, breakpoint{at: leave, change: -pull * p.drift[j]}); enter > 0 {
			events = append(events, breakpoint{at: enter, change: pull * p.drift[j]})
		} else {
			curvature += pull * p.drift[j]
		}
	}
	p.events = events
	events.order()
	length, flat := 0.0, 1e-12*slope
	for slope < flat && len(events) > 0 {
		next := events.pop()
		ahead := slope + curvature*(next.at-length)
		if ahead >= 0 {
			return length - slope/curvature
		}
		length, slope, curvature = next.at, ahead, max(0, curvature+next.change)
	}
	return length
}
