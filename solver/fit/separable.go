package fit

import (
	"errors"
	"math"
)

// fence is a domain as one weight sees it. A sum of parabolas ½·a·w² − z·w is least
// in the domain where each is least with one price on its share of the radius.
// So this oracle moves every weight at once, and finds any one of them alone.
type fence struct {
	domain       Domain
	lower, upper []float64 // of u: nil, or one for all, or one for each
}

func newFence(p *Problem) fence {
	f := fence{p.Domain, p.Lower, p.Upper}
	if p.Domain == Box && f.lower == nil {
		f.lower = []float64{-p.Radius}
	}
	if p.Domain == Box && f.upper == nil {
		f.upper = []float64{p.Radius}
	}
	return f
}

// parabola is ½·a·w² − z·w, for a weight that the domain measures as u = unit·w.
// With the unit 0, the weight is free.
type parabola struct{ z, a, unit float64 }

// least is the best weight of a coefficient at a price.
func (f *fence) least(place int, p parabola, price float64) (w float64) {
	switch toll := price * p.unit; {
	case p.a == 0: // a feature that no row has had
	case p.unit == 0:
		return p.z / p.a
	case f.domain == L1:
		w = shrunk(p.z, toll) / p.a
	case f.domain == L2:
		w = p.z / (p.a + toll*p.unit)
	case f.domain == Simplex:
		w = max(0, p.z-toll) / p.a
	default:
		w = p.z / p.a
	}
	if f.lower != nil && p.unit != 0 {
		w = max(w, sideAt(f.lower, place)/p.unit)
	}
	if f.upper != nil && p.unit != 0 {
		w = min(w, sideAt(f.upper, place)/p.unit)
	}
	return w
}

// sideAt takes a place among the coefficients of a [layout].
func sideAt(side []float64, place int) float64 {
	if len(side) == 1 {
		return side[0]
	}
	return side[place%(len(side)+1)]
}

// shrunk is z moved towards 0 by a toll, and no further, without a branch.
func shrunk(z, toll float64) float64 {
	beyond := math.Abs(z) - toll
	return math.Copysign(0.5*(beyond+math.Abs(beyond)), z)
}

// size is the radius that the best weights take up at a price.
func (f *fence) size(parabolas []parabola, price float64) (size float64) {
	if f.domain == L1 && f.lower == nil && f.upper == nil {
		for _, p := range parabolas {
			if p.a > 0 {
				beyond := math.Abs(p.z) - price*p.unit
				size += (beyond + math.Abs(beyond)) * p.unit / p.a
			}
		}
		return size / 2
	}
	for place, p := range parabolas {
		if u := p.unit * f.least(place, p, price); f.domain == L2 {
			size += u * u
		} else {
			size += math.Abs(u)
		}
	}
	if f.domain == L2 {
		return math.Sqrt(size)
	}
	return size
}

var errNoRoom = errors.New("no weights lie between lower and upper and within the domain: widen them, or change the radius")

// price finds the one at which the weights fill a radius, to within a share of it, without passing it.
// It is 0 in a ball that they do not fill. A guess near the answer saves passes.
func (f *fence) price(parabolas []parabola, radius, guess, tolerance float64) (float64, error) {
	if f.domain == Box {
		return 0, nil
	}
	over := func(price float64) float64 { return f.size(parabolas, price)/radius - 1 + tolerance/2 }
	stride := math.Abs(guess) / 8
	for i := 0; i < len(parabolas) && guess == 0; i++ {
		if p := parabolas[i]; p.unit == 0 {
			continue
		} else if f.domain == L2 {
			stride = max(stride, math.Abs(p.z)/p.unit/radius)
		} else {
			stride = max(stride, math.Abs(p.z)/p.unit, p.a/p.unit/p.unit*radius*tolerance)
		}
	}
	// Walk until two prices lie on either side, and close in by the Illinois rule.
	const mostPasses = 300
	last, now := guess, guess
	lastOver := over(guess)
	nowOver := lastOver
	for range mostPasses {
		if math.Abs(nowOver) <= tolerance/2 || now == 0 && nowOver < 0 && f.domain != Simplex {
			return now, nil
		}
		if (lastOver < 0) == (nowOver < 0) {
			last, lastOver, now, stride = now, nowOver, now+math.Copysign(stride, nowOver), 4*stride
			if f.domain != Simplex {
				now = max(0, now)
			}
			nowOver = over(now)
			continue
		}
		next := now + (last-now)*(nowOver/(nowOver-lastOver))
		if !(min(last, now) < next && next < max(last, now)) {
			if next = (last + now) / 2; next == last || next == now {
				return max(last, now), nil
			}
		}
		nextOver := over(next)
		if lastOver /= 2; (nextOver < 0) != (nowOver < 0) {
			last, lastOver = now, nowOver
		}
		now, nowOver = next, nextOver
	}
	if (lastOver < 0) != (nowOver < 0) {
		return max(last, now), nil
	}
	return 0, errNoRoom
}
