package interior

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// side is a finite bound: sign·(z[variable] − at) = room ≥ 0. The room is an
// unknown of its own, so the method need not start inside the box.
type side struct {
	variable            int
	sign, at            float64
	room, price         float64
	roomStep, priceStep float64
	target              float64 // the change that is wanted in room·price
	closing             bool    // the last step shrank the room more than the price
}

// path is Mehrotra's predictor-corrector method.
type path struct {
	*system
	sides                     []side
	w, step, miss, rhs, theta []float64
}

func newPath(ctx context.Context, k *system) (*path, error) {
	vector := func() []float64 { return make([]float64, k.matrix.Len()) }
	p := &path{system: k, w: vector(), step: vector(), miss: vector(), rhs: vector(), theta: vector()[:k.n]}
	floats.ScaleTo(p.rhs, -1, k.constant)
	for z := range k.n {
		p.theta[z] = 1
		p.rhs[z] += clamp(0, k.lower[z], k.upper[z])
		if finite(k.lower[z]) {
			p.sides = append(p.sides, side{variable: z, sign: 1, at: k.lower[z]})
		}
		if finite(k.upper[z]) {
			p.sides = append(p.sides, side{variable: z, sign: -1, at: k.upper[z]})
		}
	}
	// A start needs no accuracy, and rows that nearly repeat each other would give it huge prices.
	rough := *k
	rough.regular, rough.trace = 1e-6, 1e-6
	if err := rough.update(ctx, p.theta); err != nil {
		return nil, err
	}
	rough.solve(p.w, p.rhs, 1e-6)
	k.residual(p.miss, p.w)

	// Each side starts well clear of 0. A distant one gets a price so low that it weighs no more than the others.
	shift, typical := 1.0, 1+floats.Norm(p.w[:k.n], infinity)
	for _, s := range p.sides {
		shift = max(shift, -1.5*p.distance(&s))
	}
	for i := range p.sides {
		s := &p.sides[i]
		s.room = max(0, p.distance(s)) + shift
		s.price = (max(0, s.sign*p.miss[s.variable]) + shift) * min(1, (typical+shift)/s.room)
	}
	return p, nil
}

func (p *path) distance(s *side) float64 { return s.sign * (p.w[s.variable] - s.at) }

// standing is how far an iterate is from optimal.
type standing struct {
	value float64
	// primal and dual are the largest errors of the equations, each as a share of their terms. gap is the sum of room·price.
	primal, dual, gap float64
}

// measure leaves the errors of the equations in p.miss.
func (p *path) measure() (now standing) {
	p.residual(p.miss, p.w)
	n := p.n
	now.value = (floats.Dot(p.w[:n], p.miss[:n])+floats.Dot(p.w[:n], p.constant[:n]))/2 -
		(floats.Dot(p.w[n:], p.miss[n:])-floats.Dot(p.w[n:], p.constant[n:]))/2
	now.primal = floats.Norm(p.miss[n:], infinity)
	for i := range p.sides {
		s := &p.sides[i]
		p.miss[s.variable] -= s.sign * s.price
		now.primal, now.gap = max(now.primal, math.Abs(p.distance(s)-s.room)-4*epsilon*s.room), now.gap+s.room*s.price
	}
	const least = 1e-3 // the units make 1 a usual size
	now.primal /= max(least, floats.Norm(p.w[:n], infinity))
	now.dual = floats.Norm(p.miss[:n], infinity) / max(least, p.steepest(p.w))
	return now
}

// advance takes a step. It follows measure.
func (p *path) advance(ctx context.Context, gap float64) error {
	clear(p.theta)
	for i := range p.sides {
		s := &p.sides[i]
		p.theta[s.variable] += s.price / s.room
		s.target = -s.room * s.price
	}
	if err := p.predict(ctx); err != nil {
		return err
	}
	primal, dual := p.longest()
	primal, dual = min(1, primal), min(1, dual)
	predicted := 0.0
	for _, s := range p.sides {
		predicted += (s.room + primal*s.roomStep) * (s.price + dual*s.priceStep)
	}
	centre := math.Pow(clamp(predicted/gap, 1e-2, 1), 3) * gap / float64(len(p.sides))
	// After a short step the prediction's second-order term is no guide.
	trust := min(1, 10*min(primal, dual))
	for i := range p.sides {
		s := &p.sides[i]
		s.target += centre - trust*trust*s.roomStep*s.priceStep
	}
	p.aim(1e-7)
	primal, dual = p.longest()
	const nearly = 0.995
	primal, dual = min(1, nearly*primal), min(1, nearly*dual)
	kernel.AddScaled(p.w[:p.n], primal, p.step)
	kernel.AddScaled(p.w[p.n:], dual, p.step[p.n:])
	for i := range p.sides {
		s := &p.sides[i]
		s.closing = s.roomStep/s.room < s.priceStep/s.price
		s.room, s.price = s.room+primal*s.roomStep, s.price+dual*s.priceStep
	}
	return nil
}

// predict aims at the targets. If the step is inexact it tries less regularisation, which
// helps when Θ is tiny, and more, which helps when the factor is unstable, and keeps the best.
func (p *path) predict(ctx context.Context) error {
	const enough = 1e-3
	best, least, first := p.regular, infinity, p.regular
	for _, factor := range []float64{1, 1e-2, 1e2, 1e4} {
		if first*factor < max(leastRegular, p.trace) || first*factor > mostRegular {
			continue
		}
		p.regular = first * factor
		if err := p.update(ctx, p.theta); err != nil {
			return err
		}
		if left := p.aim(enough / 100); left < enough {
			return nil
		} else if left < least {
			best, least = p.regular, left
		}
	}
	p.regular = best
	err := p.update(ctx, p.theta)
	p.aim(enough)
	return err
}

// aim finds the Newton step for the sides' targets, and returns its error.
func (p *path) aim(accuracy float64) float64 {
	floats.ScaleTo(p.rhs, -1, p.miss)
	for i := range p.sides {
		s := &p.sides[i]
		p.rhs[s.variable] += s.sign * (s.target - s.price*(p.distance(s)-s.room)) / s.room
	}
	left := p.solve(p.step, p.rhs, accuracy)
	for i := range p.sides {
		s := &p.sides[i]
		s.roomStep = s.sign*p.step[s.variable] + (p.distance(s) - s.room)
		s.priceStep = (s.target - s.price*s.roomStep) / s.room
	}
	return left
}

// longest is how much of the step the rooms can take, and how much the prices.
func (p *path) longest() (primal, dual float64) {
	primal, dual = infinity, infinity
	for i := range p.sides {
		s := &p.sides[i]
		if s.room < -primal*s.roomStep {
			primal = -s.room / s.roomStep
		}
		if s.price < -dual*s.priceStep {
			dual = -s.price / s.priceStep
		}
	}
	return primal, dual
}

// face guesses the bound at which each variable ends: −1 for its lower, 1 for its
// upper, or 0. Which of room and price is falling faster does not depend on their units.
func (p *path) face() []int8 {
	held, nearest := make([]int8, p.n), make([]float64, p.n)
	for _, s := range p.sides {
		ratio := s.price / s.room
		if (s.closing && ratio > 1e-6 || ratio > 1e6) && ratio > nearest[s.variable] {
			held[s.variable], nearest[s.variable] = -int8(s.sign), ratio
		}
	}
	return held
}
