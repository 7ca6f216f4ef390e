package continuous

import (
	"context"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/duckwolfe/duckwolfe/solver"
)

var background = context.Background()

// trials is the number of random instances for a test.
func trials(quick int) uint64 {
	if os.Getenv("DUCKWOLFE_LONG") != "" {
		return uint64(10 * quick)
	}
	return uint64(quick)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func term(i, j int, coefficient float64) Term {
	return Term{I: int32(i), J: int32(j), Coefficient: coefficient}
}

func row(name string, sense solver.Sense, rhs float64, coefficients ...float64) solver.Constraint {
	c := solver.Constraint{Name: name, Sense: sense, RHS: rhs, Coefficients: coefficients}
	for j := range coefficients {
		c.Variables = append(c.Variables, j)
	}
	return c
}

func uniform(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = rng.Float64()
	}
	return v
}

// sum is the plain sum of the terms at x.
func sum(terms []Term, x []float64) (total float64) {
	for _, t := range terms {
		if t.J == Linear {
			total += t.Coefficient * x[t.I]
		} else {
			total += t.Coefficient * x[t.I] * x[t.J]
		}
	}
	return total
}

// meets reports whether x is in the unit box and meets constraints on all its variables.
func meets(x []float64, constraints []solver.Constraint) bool {
	const slack = 1e-9
	for _, c := range constraints {
		over := floats.Dot(c.Coefficients, x) - c.RHS
		if c.Sense != solver.AtLeast && over > slack || c.Sense != solver.AtMost && over < -slack {
			return false
		}
	}
	return floats.Min(x) >= -slack && floats.Max(x) <= 1+slack
}

// extremes finds the least and greatest value of a quadratic in the unit box by
// brute force: each is a stationary point of some face.
func extremes(t *testing.T, n int, terms []Term, constraints []solver.Constraint) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	m := len(constraints)
	for face := range int(math.Pow(3, float64(n))) << m {
		a, b := mat.NewDense(n+m, n+m, nil), mat.NewVecDense(n+m, nil)
		for _, t := range terms {
			if i, j := int(t.I), int(t.J); j == Linear {
				b.SetVec(i, b.AtVec(i)-t.Coefficient)
			} else {
				a.Set(i, j, a.At(i, j)+t.Coefficient)
				a.Set(j, i, a.At(j, i)+t.Coefficient)
			}
		}
		pin := func(k int, value float64) {
			clear(a.RawRowView(k))
			a.Set(k, k, 1)
			b.SetVec(k, value)
		}
		for k, c := range constraints {
			for j, coefficient := range c.Coefficients {
				a.Set(n+k, j, coefficient)
				a.Set(j, n+k, coefficient)
			}
			if b.SetVec(n+k, c.RHS); face>>k&1 == 0 {
				pin(n+k, 0)
			}
		}
		for j, digits := 0, face>>m; j < n; j, digits = j+1, digits/3 {
			if digits%3 < 2 {
				pin(j, float64(digits%3))
			}
		}
		var solution mat.VecDense
		if solution.SolveVec(a, b) != nil {
			continue
		}
		if x := solution.RawVector().Data[:n]; meets(x, constraints) {
			least, most = min(least, sum(terms, x)), max(most, sum(terms, x))
		}
	}
	if least > most {
		t.Fatal("the instance is infeasible")
	}
	return least, most
}
