package quadform

import "math"

// Returns describes how a form's gradient changes over the box from 0 to an upper corner.
type Returns struct {
	// Growing is a pair whose product has a positive coefficient, which a
	// DR-submodular form does not have; or nil.
	Growing *Term
	// Falling is a variable whose slope turns negative, or -1 if the form is monotone.
	Falling int
	// Ratio is the paper's weak-DR ratio γ of a monotone form.
	Ratio float64
	// NonNegative is true only if the form is nowhere below 0.
	NonNegative bool
}

// Returns examines f over the box from 0 to upper.
func (f *Form) Returns(upper []float64) Returns {
	r := Returns{Falling: -1, Ratio: 1, NonNegative: true}
	for i, slope := range f.linear {
		var down, up float64 // the most that the other terms can add to the slope
		add := func(j int, h, coefficient float64) {
			if h < 0 {
				down += h * upper[j]
			} else if up += h * upper[j]; h > 0 && r.Growing == nil {
				r.Growing = &Term{I: int32(i), J: int32(j), Coefficient: coefficient}
			}
		}
		add(i, f.h.Diagonal[i], f.h.Diagonal[i]/2)
		index, value := f.h.Row(i)
		for k, j := range index {
			add(int(j), value[k], value[k])
		}
		if upper[i] == 0 {
			continue
		}
		rounding := 1e-12 * math.Abs(slope)
		if slope+down < -rounding && r.Falling < 0 {
			r.Falling = i
		}
		if least := max(0, slope+down); up > 0 {
			r.Ratio = min(r.Ratio, least/(least+up))
		}
		r.NonNegative = r.NonNegative && slope+down/2 >= -rounding
	}
	return r
}
