package objective

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// Cut is f(S) = the total weight of the edges with exactly one end in S. The
// table's users and items are the same nodes, and each row is an undirected
// edge. A loop is never cut.
func Cut(ctx context.Context, table *ratings.Table) (Function, error) {
	if table.Users != table.Items || table.Users == 0 || table.Weights != nil {
		return nil, errors.New("a cut needs the same nodes as users and as items, and no weights on them")
	}
	for _, block := range table.Blocks {
		table.Blocks = append(table.Blocks, ratings.Block{User: block.Item, Item: block.User, Value: block.Value, Value32: block.Value32})
	}
	matrix, err := sparse.Build(ctx, table, sparse.Rules{Sum: true})
	if err != nil {
		return nil, err
	}
	if matrix.Narrow != nil {
		return newCut(matrix.Narrow.ByItem), nil
	}
	return newCut(matrix.Wide.ByItem), nil
}

type cut[V sparse.Real] struct {
	edges   sparse.Lines[V] // each one from both ends
	degrees []float64
	traits  Traits
}

func newCut[V sparse.Real](edges sparse.Lines[V]) *cut[V] {
	n := edges.Len()
	f := &cut[V]{edges, make([]float64, n), Traits{Items: n, Terms: n, PassWork: len(edges.Index) + n, Divisor: 1}}
	for node := range n {
		others, weights := edges.Line(node)
		for i, other := range others {
			if int(other) == node {
				weights[i] = 0
			}
			f.degrees[node] += float64(weights[i])
		}
		f.traits.Ceiling += f.degrees[node] / 2
	}
	f.traits.Quantum = exactQuantum(quantum(edges.Value), f.traits.Ceiling)
	return f
}

func (f *cut[V]) Traits() Traits     { return f.traits }
func (f *cut[V]) Singles() []float64 { return f.degrees }

// NewGradient samples a node, and whether it is in the set. That settles what
// its edges add to the gains of its neighbours.
func (f *cut[V]) NewGradient(ctx context.Context, batch int) solver.Objective {
	n := f.traits.Items
	return sampledGradient{ctx, batch, float64(n), func(d []float64, weight float64, x []float64, rng *rand.Rand) {
		node := rng.IntN(n)
		if rng.Float64() < x[node] {
			weight = -weight
		}
		f.addEdges(d, node, weight)
	}}
}

func (f *cut[V]) addEdges(to []float64, node int, factor float64) (edges int) {
	others, weights := f.edges.Line(node)
	for i, other := range others {
		to[other] += factor * float64(weights[i])
	}
	return len(others)
}

func (f *cut[V]) Extension(x []float64) (total float64) {
	for node, inside := range x {
		others, weights := f.edges.Line(node)
		for i, other := range others {
			total += inside * (1 - x[other]) * float64(weights[i])
		}
	}
	return total
}

type cutSet[V sparse.Real] struct {
	*cut[V]
	work
	gains []float64 // f(S + j) − f(S − j), whether or not j is in S
}

func (f *cut[V]) NewSet(context.Context, bool) Set {
	return &cutSet[V]{cut: f, gains: slices.Clone(f.degrees)}
}

func (s *cutSet[V]) Gain(node int) float64 { return s.gains[node] }
func (s *cutSet[V]) Gains() []float64      { return s.gains }
func (s *cutSet[V]) TracksLosses()         {}

func (s *cutSet[V]) Add(node int) float64 {
	s.work += work(s.addEdges(s.gains, node, -2) + 1)
	return s.gains[node]
}

func (s *cutSet[V]) Remove(node int) float64 {
	s.work += work(s.addEdges(s.gains, node, 2) + 1)
	return -s.gains[node]
}
