package fit

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// exactFold is a fold of the lasso on a few features. Its weights are linear in the radius between
// the corners at which a feature enters or leaves (Osborne, Presnell and Turlach), so a radius costs next to nothing.
type exactFold struct {
	corners []corner
	heldOut moments
	// apart is the held-out rows' mean less the others'. weights ends in −1, for the target.
	apart, weights []float64
}

type corner struct {
	verdict
	weights []float64
}

// newExactFold takes the moments of the fitted and the held-out rows. It is nil if the problem is another one, or its corners do not end.
func (j *job) newExactFold(fitted, heldOut moments) *exactFold {
	const mostFeatures, cornersPerFeature = 48, 8
	p := j.features
	if p > mostFeatures || j.layout != nil || j.Domain != L1 || j.isCut() {
		return nil
	}
	f := &exactFold{make([]corner, 0, p+2), heldOut, floats.SubTo(make([]float64, p+1), heldOut.mean, fitted.mean), make([]float64, p+1)}
	f.weights[p] = -1
	h := newHomotopy(&j.space, fitted)
	for range cornersPerFeature * p {
		if f.corners = append(f.corners, h.advance()); h.price == 0 {
			return f
		}
	}
	return nil
}

func (f *exactFold) try(radius float64, losses []float64) (verdict, error) {
	next := sort.Search(len(f.corners)-1, func(k int) bool { return f.corners[k].size > radius })
	from, to, share := &f.corners[max(0, next-1)], &f.corners[next], 1.0
	if radius < to.size {
		share = (radius - from.size) / (to.size - from.size)
	}
	for k, weight := range from.weights {
		f.weights[k] = weight + share*(to.weights[k]-weight)
	}
	found := verdict{size: min(radius, to.size), price: from.price + share*(to.price-from.price)}
	found.objective = to.objective + (to.size-found.size)*(found.price+to.price)/2

	bias, spread := floats.Dot(f.apart, f.weights), 0.0
	for k, weight := range f.weights {
		if weight != 0 {
			spread += weight * floats.Dot(f.heldOut.scatter.Row(k), f.weights)
		}
	}
	losses[0] = (max(0, spread)/f.heldOut.weight + bias*bias) / 2
	return found, nil
}

// homotopy lowers the price of the l1 norm from corner to corner. It works in the weights, where the
// active ones are free − price × drift, and so each feature's price is times its deviation.
type homotopy struct {
	*space
	moments
	price  float64
	active []int
	signs  []float64
	root   root
	barred []bool // active, or dependent on those

	free, drift, rows []float64
}

func newHomotopy(s *space, m moments) *homotopy {
	p := s.features
	all := make([]float64, (p+3)*p)
	return &homotopy{space: s, moments: m, price: math.Inf(1), active: make([]int, 0, p), root: make(root, 0, p), barred: make([]bool, p),
		signs: all[:0:p], free: all[p:][:0:p], drift: all[2*p:][:0:p], rows: all[3*p:]}
}

// advance gives the next corner, and passes it.
func (h *homotopy) advance() corner {
	p := h.features
	target := h.scatter.Row(p)
	h.free, h.drift = h.free[:0], h.drift[:0]
	for k, feature := range h.active {
		h.free, h.drift = append(h.free, -target[feature]), append(h.drift, -h.signs[k]*h.deviation(feature)*h.weight)
	}
	h.root.descend(h.free)
	h.root.descend(h.drift)

	price, entering, sign, leaving := 0.0, -1, 0.0, -1
	for feature, barred := range h.barred {
		if barred {
			continue
		}
		row, pull, rate := h.scatter.Row(feature), target[feature], 0.0
		for k, other := range h.active {
			pull, rate = pull-row[other]*h.free[k], rate+row[other]*h.drift[k]
		}
		side := math.Copysign(1, pull)
		if at := side * pull / (h.deviation(feature)*h.weight - side*rate); at > price {
			price, entering, sign = at, feature, side
		}
	}
	for k, free := range h.free {
		if at := free / h.drift[k]; h.signs[k]*free < 0 && at > price {
			price, entering, leaving = at, -1, k
		}
	}
	h.price = min(h.price, price)

	c, twice := corner{verdict{price: h.price}, make([]float64, p)}, target[p]
	for k, feature := range h.active {
		if k != leaving {
			c.weights[feature] = h.free[k] - h.price*h.drift[k]
		}
		c.size += math.Abs(c.weights[feature]) * h.deviation(feature)
		twice -= c.weights[feature] * target[feature]
	}
	c.objective = max(0, twice/h.weight-h.price*c.size) / 2
	if entering >= 0 {
		h.enter(entering, sign)
	} else if leaving >= 0 {
		h.leave(leaving)
	}
	return c
}

func (h *homotopy) enter(feature int, sign float64) {
	const dependent = 1e-11
	k := len(h.active)
	row := picked(h.rows[k*h.features:][:0], h.scatter.Row(feature), append(h.active, feature))
	if h.barred[feature] = true; h.root.nextRow(row, dependent) {
		h.active, h.signs, h.root = append(h.active, feature), append(h.signs, sign), append(h.root, row)
	}
}

func (h *homotopy) leave(position int) {
	later, signs := slices.Clone(h.active[position+1:]), slices.Clone(h.signs[position+1:])
	h.active, h.signs, h.root = h.active[:position], h.signs[:position], h.root[:position]
	clear(h.barred)
	for _, feature := range h.active {
		h.barred[feature] = true
	}
	for k, feature := range later {
		h.enter(feature, signs[k])
	}
}
