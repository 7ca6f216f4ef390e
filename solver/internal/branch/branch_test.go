package branch

import (
	"context"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
)

// packing is a knapsack with its first items decided; taken has a bit for each.
type packing struct {
	next, taken int
	value, room float64
}

// knapsack returns a problem with a weak bound, and the values of all its solutions, best first.
func knapsack(seed uint64) (Problem[packing, int], []float64) {
	const n, room = 13, 60
	rng := rand.New(rand.NewPCG(seed, 0))
	var values, sizes [n]float64
	var rest [n + 1]float64
	for i := n - 1; i >= 0; i-- {
		values[i], sizes[i] = float64(1+rng.IntN(40)), float64(1+rng.IntN(20))
		rest[i] = rest[i+1] + values[i]
	}
	var all []float64
	for taken := range 1 << n {
		value, size := 0.0, 0.0
		for i := range n {
			value, size = value+values[i]*float64(taken>>i&1), size+sizes[i]*float64(taken>>i&1)
		}
		if size <= room {
			all = append(all, value)
		}
	}
	slices.Sort(all)
	slices.Reverse(all)

	visit := func(d *Dive[packing, int], p packing) {
		d.Spend(20_000)
		if d.Offer(p.taken, p.value); p.next == n {
			return
		}
		if i := p.next; sizes[i] <= p.room {
			d.Branch(packing{i + 1, p.taken | 1<<i, p.value + values[i], p.room - sizes[i]}, p.value+rest[i]+0.5)
		}
		d.Branch(packing{p.next + 1, p.taken, p.value, p.room}, p.value+rest[p.next+1]+0.5)
	}
	return Problem[packing, int]{Root: packing{room: room}, Bound: rest[0], Same: func(a, b int) bool { return a == b },
		NewVisitor: func(int) func(*Dive[packing, int], packing) { return visit }}, all
}

func TestSearchFindsTheBestOnAnyNumberOfCores(t *testing.T) {
	for seed := range uint64(10) {
		problem, all := knapsack(seed)
		settings := Settings{Keep: 1 + int(seed), Quantum: 1, MostOpen: 4 << seed}
		got, err := Search(t.Context(), problem, settings)
		if err != nil || !got.Complete || got.Bound != all[0] || len(got.Best) != settings.Keep {
			t.Fatalf("seed %d: %+v, %v; the optimum is %v", seed, got, err, all[0])
		}
		for i, found := range got.Best {
			if found.Value != all[i] {
				t.Errorf("seed %d: place %d is worth %v, want %v", seed, i, found.Value, all[i])
			}
		}
		if alone, _ := Search(parallel.WithWorkers(t.Context(), 1), problem, settings); !reflect.DeepEqual(alone, got) {
			t.Errorf("seed %d: one core gives %+v, and all %+v", seed, alone, got)
		}
	}
}

func TestAnEarlyStopKeepsTheBoundTrue(t *testing.T) {
	for seed := range uint64(10) {
		problem, all := knapsack(seed)
		near, _ := Search(t.Context(), problem, Settings{Tol: 0.2})
		if !near.Complete || near.Bound < all[0] || near.Bound > 1.2*near.Best[0].Value {
			t.Errorf("seed %d, tol: %+v; the optimum is %v", seed, near, all[0])
		}
		if short, _ := Search(t.Context(), problem, Settings{Work: 200_000}); short.Complete || short.TimedOut || short.Bound < all[0] {
			t.Errorf("seed %d, work: %+v; the optimum is %v", seed, short, all[0])
		}
		if late, _ := Search(t.Context(), problem, Settings{Deadline: time.Unix(1, 0)}); !late.TimedOut || late.Bound < all[0] {
			t.Errorf("seed %d, deadline: %+v; the optimum is %v", seed, late, all[0])
		}
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	problem, _ := knapsack(0)
	if _, err := Search(ended, problem, Settings{}); err != context.Canceled {
		t.Errorf("a cancelled search gave %v", err)
	}
}
