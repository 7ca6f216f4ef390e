package solver_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/duckwolfe/duckwolfe/solver"
)

// noisyDistance is half the squared distance to a point that is seen only through noise.
type noisyDistance []float64

func (point noisyDistance) AddGradient(d []float64, weight float64, x []float64, rng *rand.Rand) error {
	for i := range d {
		d[i] += weight * (x[i] - point[i] + rng.NormFloat64())
	}
	return nil
}

// corners is the polygon that some points span.
type corners [][2]float64

func (c corners) Maximize(v, d []float64) error {
	best := c[0]
	for _, corner := range c {
		if (corner[0]-best[0])*d[0]+(corner[1]-best[1])*d[1] > 0 {
			best = corner
		}
	}
	copy(v, best[:])
	return nil
}

// An objective of your own adds a noisy gradient. This finds the point of a
// triangle that is nearest to (2, 1.6).
func ExampleObjective() {
	x := []float64{0, 0}
	err := solver.SFW(context.Background(), noisyDistance{2, 1.6}, corners{{0, 0}, {1, 0}, {0, 1}}, x, solver.Settings{Iterations: 100_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", x)
	// Output: [0.7 0.3]
}

// rising is the set of x with 0 ≤ x[0] ≤ x[1] ≤ ... ≤ 1, whose corners are some
// zeros followed by ones.
type rising struct{}

func (rising) Maximize(v, d []float64) error {
	firstOne, best, sum := len(d), 0.0, 0.0
	for i := len(d) - 1; i >= 0; i-- {
		if sum += d[i]; sum > best {
			firstOne, best = i, sum
		}
	}
	for i := range v {
		if v[i] = 0; i >= firstOne {
			v[i] = 1
		}
	}
	return nil
}

// A set of your own needs only its linear oracle. This is isotonic regression.
func ExampleSet() {
	x := make([]float64, 4)
	err := solver.SFW(context.Background(), noisyDistance{0.1, 0.7, 0.3, 1.4}, rising{}, x, solver.Settings{Iterations: 100_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", x)
	// Output: [0.1 0.5 0.5 1.0]
}
