package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
)

// denseBlock is the witnesses' Hessian in the dense features that the domain limits. Those can be so
// closely related that a descent along the gradient would take many thousands of steps.
type denseBlock struct {
	moments
	features []int
}

// mostInBlock limits a Hessian that is held in full.
const mostInBlock = 1024

// measureBlock is for one score. It also finds how related the features are: the greatest eigenvalue of their correlations.
func (m *learnt) measureBlock() (err error) {
	b := &m.block
	for feature := range m.learner.centre {
		if m.learner.unit(feature) != 0 {
			b.features = append(b.features, feature)
		}
	}
	if n := len(b.features); m.loss == Softmax || n < 2 || n > mostInBlock {
		b.features = nil
		return nil
	}
	if b.moments, err = m.moments(&m.rows, m.at.bends, b.features); err != nil {
		return err
	}
	scales, v, product := make([]float64, len(b.features)), make([]float64, len(b.features)), make([]float64, len(b.features))
	for k := range scales {
		if own := b.scatter.Row(k)[k]; own > 0 {
			scales[k], v[k] = 1/math.Sqrt(own), 1+math.Sin(float64(k))
		}
	}
	const rounds = 8
	for round := 0; round < rounds && err == nil && floats.Norm(v, 2) > 0; round++ {
		floats.Scale(1/floats.Norm(v, 2), v)
		err = b.scatter.Times(product, floats.MulTo(v, v, scales))
		m.relation = max(m.relation, floats.Norm(floats.MulTo(v, product, scales), 2))
	}
	return err
}

// blockSteps moves c, which is in the domain, by Newton's steps in the block. Each is cut short where the gradient shows it too long.
func (m *learnt) blockSteps(c []float64, radius, wariness float64) ([]float64, error) {
	const mostSteps = 6
	gradient, err := m.blended(c, wariness)
	for step := 0; step < mostSteps && err == nil; step++ {
		var move, after []float64
		if move, err = m.blockMove(c, gradient, radius, wariness); err != nil {
			break
		}
		slope := floats.Dot(gradient, move)
		if -slope/m.learner.trusted < enough*m.separateLoss {
			break
		}
		floats.Add(c, move)
		if after, err = m.blended(c, wariness); err != nil {
			break
		}
		if gradient = after; floats.Dot(after, move) > -slope/2 {
			beyond := floats.Dot(after, move)
			floats.AddScaled(c, -beyond/(beyond-slope), move)
			gradient, err = m.blended(c, wariness)
		}
	}
	return c, err
}

// blended is the gradient at c that [learnt.aim] follows.
func (m *learnt) blended(c []float64, wariness float64) ([]float64, error) {
	gradient, err := m.witnessed(c)
	if err == nil {
		m.aim(c, gradient, wariness)
		for place, p := range m.parabolas {
			gradient[place] = p.a*c[place] - p.z
		}
	}
	return gradient, err
}

// blockMove is Newton's step in the block and the level, in the room that the other features leave. The parabolas must be aimed from c.
func (m *learnt) blockMove(c, gradient []float64, radius, wariness float64) (move []float64, err error) {
	b, level, size := &m.block, len(c)-1, len(m.block.features)
	move = make([]float64, len(c))
	room, fits := m.roomFor(c, radius)
	if !fits {
		return move, m.ctx.Err()
	}
	x, g, scales, offsets := make([]float64, size), make([]float64, size), make([]float64, size), make([]float64, size)
	floats.SubTo(offsets, b.mean, picked(nil, m.centre, b.features))
	for k, feature := range b.features {
		unit := m.parabolas[feature].unit
		x[k], g[k], scales[k] = unit*c[feature], (gradient[feature]-offsets[k]*gradient[level])/unit, math.Sqrt(m.heard(feature, wariness))/unit
	}
	hessian := &activeset.Matrix{Size: size, Values: make([]float64, size*size)}
	for k, feature := range b.features {
		p := m.parabolas[feature]
		floats.Scale(scales[k], floats.MulTo(hessian.Row(k), b.scatter.Row(k), scales))
		hessian.Row(k)[k] += max(0, p.a/p.unit/p.unit-scales[k]*scales[k]*m.stride*m.spread[feature])
	}
	if err = room.minimize(m.ctx, hessian, g, x); err != nil {
		return nil, err
	}
	if !m.NoIntercept && b.weight > 0 {
		move[level] = -gradient[level] / max(b.weight, m.curvature[level]/2)
	}
	for k, feature := range b.features {
		move[feature] = x[k]/m.parabolas[feature].unit - c[feature]
		move[level] -= offsets[k] * move[feature]
	}
	return move, nil
}

// roomFor is the part of the domain that c's other features leave to the block, if there is any.
func (m *learnt) roomFor(c []float64, radius float64) (room space, fits bool) {
	room = space{Problem: m.Problem, features: len(m.block.features)}
	others, left := slices.Clone(c), radius
	for _, feature := range m.block.features {
		others[feature] = 0
	}
	if rest := m.sizeOf(others); m.Domain == L2 {
		left = math.Sqrt(radius*radius - rest*rest)
	} else if m.Domain != Box {
		left -= rest
	}
	for _, side := range []*[]float64{&room.Lower, &room.Upper} {
		if len(*side) > 1 {
			*side = picked(nil, *side, m.block.features)
		}
	}
	return room, (m.Domain == Box || left > 1e-9*radius) && room.resize(m.ctx, left) == nil
}
