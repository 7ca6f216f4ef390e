package quadform

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/ldl"
)

// Convexity is what is known of a form's shape.
type Convexity int

// The shapes.
const (
	Convex       Convexity = iota
	NearlyConvex           // rounding of the coefficients can account for the fault
	NotConvex
	Undecided // too large to factor, and a search found no fault
)

// Shape is how a form curves.
type Shape struct {
	Convexity
	// Stiffness is a share of its own diagonal that H exceeds: H − Stiffness·diag(H) is
	// semidefinite. It is negative for a form that is NearlyConvex.
	Stiffness float64
	// A form that is NotConvex curves downwards in a direction that involves
	// Variable. Adding Lack to the coefficient of each square mends that.
	Variable int
	Lack     float64
}

const (
	// mostFactorWork is the largest factorisation to attempt: about a dense matrix of 5,000 variables.
	mostFactorWork = 2.1e10
	// someStiffness is enough to make a slope that is only rounding harmless over any distance.
	someStiffness = 1e-8
	// coarsestRounding is the relative error of a coefficient with six digits; a FLOAT has seven.
	coarsestRounding = 5e-6
)

// Shape tests whether H is positive semidefinite.
func (f *Form) Shape(ctx context.Context) (Shape, error) {
	n := f.Len()
	ones, lack := slices.Repeat([]float64{1}, n), make([]float64, n)
	if f.dominance(lack, ones, 1-someStiffness); floats.Max(lack) == 0 {
		return Shape{Stiffness: someStiffness}, nil
	}
	if f.dominance(lack, ones, 1); floats.Max(lack) == 0 {
		return Shape{}, nil
	}
	shape := Shape{Convexity: NotConvex, Variable: floats.MinIdx(f.h.Diagonal)}
	factor := ldl.Plan(ctx, &f.h, mostFactorWork)
	switch {
	case f.h.Diagonal[shape.Variable] < 0:
	case factor == nil:
		if shape.Variable = f.searchForFault(ctx); shape.Variable < 0 {
			return Shape{Convexity: Undecided}, ctx.Err()
		}
	case f.fault(ctx, factor, f.h.Diagonal, 1-someStiffness) < 0:
		return Shape{Stiffness: someStiffness / 2}, nil
	case f.fault(ctx, factor, f.h.Diagonal, 1+f.allowance()) < 0:
		return Shape{}, nil
	default:
		most := coarsestRounding * f.coupling()
		if shape.Variable = f.fault(ctx, factor, f.h.Diagonal, 1+most); shape.Variable < 0 {
			share := least(factor, f.allowance(), most, func(share float64) bool { return f.fault(ctx, factor, f.h.Diagonal, 1+share) < 0 })
			return Shape{Convexity: NearlyConvex, Stiffness: -share}, ctx.Err()
		}
	}
	raised := make([]float64, n)
	shape.Lack = least(factor, 1e-12*floats.Max(lack), floats.Max(lack), func(shift float64) bool {
		return f.fault(ctx, factor, floats.AddScaledTo(raised, f.h.Diagonal, shift, ones), 1) < 0
	}) / 2
	return shape, ctx.Err()
}

// Dent is how far a form that is NearlyConvex can lie below its tangent at x, within a box and a distance of x.
func (f *Form) Dent(shape Shape, x, lower, upper []float64, distance float64) float64 {
	if shape.Convexity != NearlyConvex {
		return 0
	}
	sum := 0.0
	for j, h := range f.h.Diagonal {
		sum += h * math.Pow(max(x[j]-lower[j], upper[j]-x[j]), 2)
	}
	return -shape.Stiffness * min(sum, floats.Max(f.h.Diagonal)*distance*distance) / 2
}

// least closes in on the least amount that is enough, as far as the work of the tests allows. high must be enough.
func least(factor *ldl.Factor, low, high float64, enough func(float64) bool) float64 {
	for spent := 0.0; factor != nil && high > 1.1*low && spent < 2*mostFactorWork; spent += factor.Work {
		if middle := math.Sqrt(low) * math.Sqrt(high); enough(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// allowance is the share of the diagonal that lets a singular matrix pass, such as a covariance of few rows.
func (f *Form) allowance() float64 { return 1e-13 * float64(10+min(f.Len(), 5000)) }

// coupling bounds how far relative errors of 1 in H could move its eigenvalues, once its diagonal is scaled to 1.
func (f *Form) coupling() (most float64) {
	for i, own := range f.h.Diagonal {
		index, value := f.h.Row(i)
		sum := 1.0
		for k, j := range index {
			sum += min(1, math.Abs(value[k])/math.Sqrt(own*f.h.Diagonal[j]))
		}
		most = max(most, sum)
	}
	return most
}

// fault factors H with its diagonal replaced by share × diagonal, and returns
// the variable at which that proves not to be positive, or -1.
func (f *Form) fault(ctx context.Context, factor *ldl.Factor, diagonal []float64, share float64) int {
	return factor.Compute(ctx, floats.ScaleTo(make([]float64, len(diagonal)), share, diagonal), func(i int, pivot, _ float64) float64 {
		switch {
		case pivot > 0:
			return pivot
		case pivot == 0 && f.h.Start[i] == f.h.Start[i+1]: // a variable in no product
			return 1
		}
		return 0
	})
}

// dominance writes what a share of each diagonal entry of S·H·S lacks to outweigh
// the rest of its row, where S is the diagonal matrix of scale.
func (f *Form) dominance(lack, scale []float64, share float64) {
	for i := range lack {
		index, value := f.h.Row(i)
		rest := 0.0
		for k, j := range index {
			rest += math.Abs(value[k]) * scale[j]
		}
		lack[i] = scale[i] * max(0, rest*(1-1e-14)-share*f.h.Diagonal[i]*scale[i])
	}
}

// searchForFault runs conjugate gradients from a random start, which meet a
// direction of clearly negative curvature if there is one. It returns that
// direction's main variable, or -1.
func (f *Form) searchForFault(ctx context.Context) int {
	n, rng := f.Len(), rand.New(rand.NewPCG(0, 0))
	scale, residual := make([]float64, n), make([]float64, n)
	for i, h := range f.h.Diagonal {
		if h > 0 {
			scale[i], residual[i] = 1/math.Sqrt(h), rng.NormFloat64()
		} else if f.h.Start[i] < f.h.Start[i+1] {
			return i
		}
	}
	direction, scaled, curved := slices.Clone(residual), make([]float64, n), make([]float64, n)
	size := floats.Dot(residual, residual)
	const mostProducts = 300 // a clear downward curve shows within far fewer
	for k := 0; k < mostProducts && size > 1e-20 && ctx.Err() == nil; k++ {
		f.Curve(curved, floats.MulTo(scaled, scale, direction))
		floats.Mul(curved, scale)
		floats.AddScaled(curved, 1e-9, direction)
		curvature := floats.Dot(direction, curved)
		if curvature <= 0 {
			return floats.MaxIdx(floats.MulTo(scaled, direction, direction))
		}
		floats.AddScaled(residual, -size/curvature, curved)
		next := floats.Dot(residual, residual)
		floats.AddScaledTo(direction, residual, next/size, direction)
		size = next
	}
	return -1
}
