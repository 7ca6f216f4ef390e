package polytope

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// faceSolver holds the vectors of the conjugate gradient method on a face.
type faceSolver struct {
	step                                []float64 // the answer, which may leave the box
	inside                              []float64 // the point where the iterates first left it, or ended
	residual, scaled, direction, curved []float64
	prices                              []float64
}

// newtonStep minimises f's quadratic model with the variables at bounds held
// there. It reports whether it moved but was blocked by another bound.
func (d *descent) newtonStep(accuracy float64, calls int) (blocked bool, err error) {
	free := 0
	for j, z := range d.at.z {
		if d.onFace[j] = 0; d.lower[j] < z && z < d.upper[j] {
			d.onFace[j] = d.mobility[j]
			free++
		}
	}
	if err = d.projector.update(d.ctx, d.onFace); err != nil {
		return false, err
	}
	if blocked, err = d.solveOnFace(accuracy, min(20+10*free, calls-d.calls)); err != nil {
		return false, err
	}

	// The point inside the box adds one bound at most. Projecting the whole
	// step can add many, and is taken if it does better.
	copy(d.trial.z, d.face.inside)
	best, found := 0.0, false
	for tries := 0; !found && tries < 20; tries++ {
		reached, err := d.projector.project(d.ctx, d.trial.z, d.at.z, d.onFace)
		if !reached || err != nil {
			return false, err
		}
		actual, linear := d.change()
		if found = actual <= 0.01*min(0, linear) || blocked && linear >= 0 && actual < rounding*math.Abs(d.at.value); found {
			best, d.kept, d.trial = actual, d.trial, d.kept
			break
		} else if linear >= 0 {
			return false, nil
		}
		blocked = false
		floats.Add(d.trial.z, d.at.z)
		floats.Scale(0.5, d.trial.z)
	}
	for share := 1.0; blocked && share > 0.01; share /= 4 {
		floats.AddScaledTo(d.trial.z, d.at.z, share, d.face.step)
		if reached, err := d.projector.project(d.ctx, d.trial.z, d.at.z, d.onFace); err != nil {
			return false, err
		} else if !reached {
			continue
		}
		if actual, _ := d.change(); actual < best {
			d.kept, d.trial = d.trial, d.kept
			break
		}
	}
	if found {
		d.at, d.kept = d.kept, d.at
	}
	return blocked, nil
}

// solveOnFace runs preconditioned conjugate gradients within the rows' null
// space, and reports whether the iterates left the box.
func (d *descent) solveOnFace(accuracy float64, most int) (left bool, err error) {
	c := &d.face
	clear(c.step)
	copy(c.inside, d.at.z)
	copy(c.residual, d.at.gradient)
	d.precondition()
	size := d.precondition() // twice, to be rid of the first one's rounding
	floats.SubTo(d.held, d.at.gradient, c.residual)
	floats.ScaleTo(c.direction, -1, c.scaled)
	enough := size * accuracy * accuracy
	for k := 0; k < most && size > enough && d.ctx.Err() == nil; k++ {
		d.collapse(d.x, c.direction)
		d.f.Curve(d.work, d.x)
		d.calls++
		d.expandGradient(c.curved, d.work)
		curvature := floats.Dot(c.direction, c.curved)
		length, flat := size/curvature, !(curvature > rounding*size)
		if !left {
			room, wall := d.room(c.inside, c.direction)
			if wall < 0 {
				break
			}
			if flat || length > 1e3*room && length > 1e6 {
				length, flat = 16*room, true
			}
			left = length >= room
			if floats.AddScaled(c.inside, min(length, room), c.direction); left {
				if c.inside[wall] = d.lower[wall]; c.direction[wall] > 0 {
					c.inside[wall] = d.upper[wall]
				}
				most = min(most, 2*k+10)
			}
		} else if flat || length > 1e6 {
			break
		}
		if floats.AddScaled(c.step, length, c.direction); flat {
			break
		}
		floats.AddScaled(c.residual, length, c.curved)
		next := d.precondition()
		floats.Scale(next/size, c.direction)
		floats.Sub(c.direction, c.scaled)
		size = next
	}
	return left, d.ctx.Err()
}

// precondition takes off the residual what the rows hold back, scales the rest
// by the mobilities, and returns its squared size.
func (d *descent) precondition() float64 {
	c := &d.face
	d.spent += d.pass
	clear(c.prices)
	for j, column := range d.columns {
		if pull := d.onFace[j] * c.residual[j]; pull != 0 {
			for _, e := range column {
				c.prices[e.Index] += e.Value * pull
			}
		}
	}
	d.projector.solve(c.prices, ignoreDependent)
	for j, column := range d.columns {
		charge, size := dot(column, c.prices)
		if c.residual[j] -= charge; math.Abs(c.residual[j]) <= 8*epsilon*size {
			c.residual[j] = 0
		}
	}
	return floats.Dot(c.residual, floats.MulTo(c.scaled, d.onFace, c.residual))
}

// room is how far z can go along a direction, and the variable that stops it.
func (s *system) room(z, direction []float64) (length float64, wall int) {
	length, wall = infinity, -1
	for j, speed := range direction {
		distance := s.upper[j] - z[j]
		if speed < 0 {
			distance = z[j] - s.lower[j]
		}
		if speed != 0 && distance < length*math.Abs(speed) {
			length, wall = max(0, distance/math.Abs(speed)), j
		}
	}
	return length, wall
}
