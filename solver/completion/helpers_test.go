package completion

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

type entry struct {
	row, column int
	value       float64
}

func table(rows, columns int, entries []entry) *ratings.Table {
	var block ratings.Block
	for _, e := range entries {
		block.User, block.Item = append(block.User, int32(e.row)), append(block.Item, int32(e.column))
		block.Value = append(block.Value, e.value)
	}
	return &ratings.Table{Users: rows, Items: columns, Blocks: []ratings.Block{block}}
}

func entriesOf(p Problem) (entries []entry) {
	block := p.Entries.Blocks[0]
	for k, value := range block.Value {
		entries = append(entries, entry{int(block.User[k]), int(block.Item[k]), value})
	}
	return entries
}

func normal(rng *rand.Rand, rows, columns int) *mat.Dense {
	m := mat.NewDense(rows, columns, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, m)
	return m
}

// paperProblem is the paper's experiment, for n = 200 and rank 10.
func paperProblem(n, rank int, seed uint64) Problem {
	rng := rand.New(rand.NewPCG(seed, 1))
	w, noise := normal(rng, n, rank), normal(rng, n, n)
	var truth mat.Dense
	truth.Mul(w, w.T())
	var seen []entry
	for i := range n {
		for j := i; j < n; j++ {
			if value := truth.At(i, j) + (noise.At(i, j)+noise.At(j, i))/10; rng.Float64() < 0.8 {
				if seen = append(seen, entry{i, j, value}); i != j {
					seen = append(seen, entry{j, i, value})
				}
			}
		}
	}
	return Problem{Entries: table(n, n, seen), PSD: true, Radius: mat.Trace(&truth)}
}

func paperSettings(method Method, iterations, batch int) Settings {
	return Settings{Method: method, Iterations: iterations, Batch: batch,
		Rho: solver.Schedule{Scale: 1, Offset: 1, Power: 2.0 / 3}, Step: solver.Schedule{Scale: 1, Offset: 1, Power: 1}}
}

// planted observes a share of a random low-rank matrix, and returns the rest without noise.
func planted(rows, columns, rank int, share, noise float64, seed uint64) (p Problem, hidden []entry) {
	rng := rand.New(rand.NewPCG(seed, 2))
	var truth mat.Dense
	truth.Mul(normal(rng, rows, rank), normal(rng, rank, columns))
	var seen []entry
	for i := range rows {
		for j := range columns {
			if e := (entry{i, j, truth.At(i, j)}); rng.Float64() < share {
				e.value += noise * rng.NormFloat64()
				seen = append(seen, e)
			} else {
				hidden = append(hidden, e)
			}
		}
	}
	return Problem{Entries: table(rows, columns, seen)}, hidden
}

func solve(t testing.TB, p Problem, s Settings) *Result {
	t.Helper()
	result, err := Solve(t.Context(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func squaredError(m *Model, entries []entry) (sum float64) {
	for _, e := range entries {
		off := Predict(m.Rows[e.row], m.Columns[e.column]) - e.value
		sum += off * off
	}
	return sum
}

func rmse(m *Model, entries []entry) float64 {
	return math.Sqrt(squaredError(m, entries) / float64(len(entries)))
}

// denseOf is the model's matrix without its biases.
func denseOf(m *Model) *mat.Dense {
	x := mat.NewDense(len(m.Rows), len(m.Columns), nil)
	x.Apply(func(i, j int, _ float64) float64 { return floats.Dot(m.Rows[i].Factors, m.Columns[j].Factors) }, x)
	return x
}
