package interior

import (
	"math"
	"slices"
)

// point is a guess at the solution and at the rows' prices, in the problem's own units.
type point struct {
	x, y []float64
	// For each variable: a slope below faint is lost in the rounding of the other
	// slopes, and far is a thousand times the size of the answer. Both may be nil.
	faint, far []float64
}

// proof is what a point shows.
type proof struct {
	value float64
	// No feasible point is worth less than bound, which may be −Inf. But for rounding it would be ideal.
	bound, ideal float64
	// unpaid is what the point may owe its value to missing the rows, and rounding what it may owe to the size of its terms.
	unpaid, rounding float64
	// slope has each variable's reduced cost, or 0 if that is only rounding.
	slope []float64
}

// flat is the share of its terms' sizes within which a slope is only rounding.
const flat = 1e-12

// prove bounds the optimum by weak duality, which holds for any point within the
// bounds and any prices. Towards an open side that would never give a finite
// bound, so there a slope that is only rounding is followed no further than far.
func (p *Problem) prove(at *point) proof {
	x := at.x
	out, size := proof{slope: slices.Clone(p.Linear)}, make([]float64, len(x))
	slope, gap, rounding := out.slope, 0.0, 0.0
	for j, amount := range x {
		if size[j] += math.Abs(p.Linear[j]); amount != 0 {
			slope[j], size[j] = slope[j]+p.H.Diagonal[j]*amount, size[j]+math.Abs(p.H.Diagonal[j]*amount)
			index, value := p.H.Row(j)
			for k, i := range index {
				term := value[k] * amount
				slope[i], size[i] = slope[i]+term, size[i]+math.Abs(term)
			}
		}
	}
	for j, amount := range x {
		out.value, rounding = out.value+amount*(slope[j]+p.Linear[j])/2, rounding+2*epsilon*size[j]*math.Abs(amount)
	}
	for i, price := range at.y {
		r := &p.Rows[i]
		side := r.Lower
		if price < 0 {
			side = r.Upper
		}
		if price == 0 || !finite(side) {
			continue
		}
		sum, terms := r.Sum(x)
		gap, rounding = gap+price*(sum-side), rounding+4*epsilon*math.Abs(price)*terms
		out.unpaid += math.Abs(price) * max(0, math.Abs(sum-clamp(sum, r.Lower, r.Upper))-4*epsilon*terms)
		for _, e := range r.Entries {
			slope[e.Index], size[e.Index] = slope[e.Index]-price*e.Value, size[e.Index]+math.Abs(price*e.Value)
		}
	}
	out.ideal = out.value - gap + rounding
	for j, amount := range x {
		doubt, noise, far := 4*epsilon*size[j], flat*size[j], infinity
		if at.faint != nil && at.far[j] > 0 {
			noise, far = noise+at.faint[j], at.far[j]
		}
		down, up := amount-p.Lower[j], p.Upper[j]-amount
		if math.Abs(slope[j]) <= noise {
			down, up = closed(down, far), closed(up, far)
		}
		if p.HullLower != nil {
			down, up = clamp(amount-p.HullLower[j], 0, down), clamp(p.HullUpper[j]-amount, 0, up)
		}
		curvature := p.Stiffness * p.H.Diagonal[j]
		loss := max(fall(doubt+slope[j], curvature, down), fall(doubt-slope[j], curvature, up))
		if gap += loss; math.Abs(slope[j]) <= noise {
			slope[j] = 0
		} else {
			out.ideal -= loss
		}
	}
	out.bound, out.rounding = out.value-gap-rounding, rounding
	return out
}

func closed(distance, far float64) float64 {
	if finite(distance) {
		return distance
	}
	return far
}

// fall is the most that pull·t − curvature·t²/2 reaches for t from 0 to distance.
func fall(pull, curvature, distance float64) float64 {
	switch {
	case distance == 0 || pull <= 0 && curvature >= 0:
		return 0
	case curvature > 0:
		distance = min(distance, pull/curvature)
	case curvature == 0:
		return pull * distance
	}
	return max(0, distance*(pull-curvature*distance/2))
}
