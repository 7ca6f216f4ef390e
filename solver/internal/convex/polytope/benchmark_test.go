package polytope

import (
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
)

// BenchmarkOracle follows a drifting gradient, as the solvers do, and reports
// how many times as long gonum's simplex method takes for one such program.
func BenchmarkOracle(b *testing.B) {
	const n = 50
	rng := rand.New(rand.NewPCG(0, 8))
	p := randomInstance(rng, box, n, 20)
	s, d, v := p.set(b), randomVector(rng, n, false), make([]float64, n)
	started := time.Now()
	if _, err := p.byGonum(d); err != nil {
		b.Fatal(err)
	}
	gonum := time.Since(started)
	for b.Loop() {
		floats.Scale(0.9, d)
		floats.AddScaled(d, 0.1, randomVector(rng, n, false))
		if err := s.Maximize(v, d); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(gonum.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "gonum/ours")
}
