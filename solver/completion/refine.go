package completion

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/lowrank"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/spectral"
)

// refiner converges where plain Frank-Wolfe crawls. Each round takes a
// Frank-Wolfe step towards every eigenvector that would lower the loss, which
// raises the rank, and then descends on the factors, which lowers it again.
type refiner struct {
	factored
	w       lowrank.Factors
	matrix  *spectral.Matrix
	lanczos *spectral.Lanczos

	// What inspect found at w.
	x         []float64
	objective float64
	inner     float64 // ⟨gradient, X⟩
	depth     float64 // minus the lowest eigenvalue found, or 0
}

const (
	// Directions with less than this share of the largest eigenvalue are dropped.
	negligible = 1e-9
	// The finish holds about a dozen copies of the factors.
	mostRefinedValues = 1 << 25
)

func newRefiner(l *loss, seed uint64) *refiner {
	matrix := spectral.NewMatrix(l.Pattern)
	return &refiner{
		factored: factored{loss: l, gradient: make([]float64, len(l.Column)), rowLosses: make([]float64, l.N),
			observe: func(float64) {}},
		w: lowrank.New(l.N, 0), matrix: matrix, lanczos: spectral.NewLanczos(matrix, seed),
	}
}

func (r *refiner) mostRank() int { return min(lowrank.MostBalanced, mostRefinedValues/r.N) }

// inspect finds the gradient at w and runs Lanczos on it. A higher rank makes a
// round dearer, and so pays for more steps, which find more directions at once.
func (r *refiner) inspect(ctx context.Context) (err error) {
	if r.x, err = r.w.At(ctx, r.Pattern); err != nil {
		return err
	}
	r.objective = r.value(r.x, r.gradient)
	if r.inner = floats.Dot(r.gradient, r.x); r.bound > 0 {
		r.price = max(0, -2*r.inner/r.bound)
	}
	r.matrix.Set(1, r.gradient)
	lowest, _, err := r.lanczos.Lowest(ctx, min(32+3*r.w.Rank, 256), 0)
	r.depth = max(0, -lowest)
	return err
}

// gapAt is the Frank-Wolfe gap if no eigenvalue is below −depth. No loss is below
// spread, which bounds the gap too.
func (r *refiner) gapAt(depth float64) float64 {
	return max(0, min(r.objective-r.spread, r.inner+r.bound*depth/2))
}

// improve is one round. It follows inspect.
func (r *refiner) improve(ctx context.Context, steps int) (err error) {
	if err = r.grow(ctx); err != nil {
		return err
	}
	if err = r.balance(ctx); err != nil || r.w.Rank == 0 {
		return err
	}
	return r.descend(ctx, r.w, steps)
}

func (r *refiner) balance(ctx context.Context) (err error) {
	r.w, err = r.w.Balanced(ctx, r.Split, negligible)
	return err
}

// grow moves towards a mix of the eigenvectors that are worth more than their price.
func (r *refiner) grow(ctx context.Context) error {
	atom := r.newDirections(ctx)
	if atom.Rank == 0 {
		return nil
	}
	atom.Scale(cmp.Or(r.bound, 1) / atom.Trace())
	direction, err := atom.At(ctx, r.Pattern)
	if err != nil {
		return err
	}
	if r.bound == 0 {
		atom.Scale(r.bestStep(r.x, direction, r.price/2, math.Inf(1)))
	} else {
		floats.Sub(direction, r.x)
		step := r.bestStep(r.x, direction, 0, 1)
		atom.Scale(step)
		r.w.Scale(1 - step)
	}
	r.w = r.w.Plus(atom)
	return nil
}

// newDirections weighs each eigenvector by its gain. One that w nearly holds
// already is moved into w's span, since the rest of it would only pad the rank.
func (r *refiner) newDirections(ctx context.Context) lowrank.Factors {
	found, count := lowrank.New(r.N, max(0, min(8+r.w.Rank, r.mostRank()-r.w.Rank))), 0
	lengths := r.w.ColumnDots(r.w)
	for value, v := range r.lanczos.Below(-r.price) {
		if count == found.Rank || ctx.Err() != nil {
			break
		}
		r.w.Snap(v, lengths, 0.9)
		found.SetColumn(count, math.Sqrt(-value-r.price), v)
		count++
	}
	return found.Leading(count)
}

// rescale makes w the best multiple of itself within the bound.
func (r *refiner) rescale(ctx context.Context) error {
	x, err := r.w.At(ctx, r.Pattern)
	if err == nil && r.w.Rank > 0 {
		r.w.Scale(r.bestStep(make([]float64, len(x)), x, 0, r.bound/r.w.Trace()))
	}
	return err
}
