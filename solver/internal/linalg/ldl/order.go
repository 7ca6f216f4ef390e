package ldl

import (
	"context"
	"math"
	"slices"
)

// graph eliminates the rows of a matrix by approximate minimum degree (Amestoy,
// Davis and Duff). An eliminated row stands for the clique that it leaves behind.
type graph struct {
	neighbours, cliques [][]int32 // of each row still there
	members             [][]int32 // of each clique; nil once a later one holds it
	// A crowded row is left to the end, and counts towards no degree.
	crowded, gone        []bool
	size, outside        []int32 // of each clique: its rows that are not crowded, and those not in the newest
	seen, measured       []int32 // the last step that met a row, and a clique
	degree               []int32
	first, next, earlier []int32 // a list of the rows of each degree
	least                int32
}

func newGraph(m *Symmetric) *graph {
	n := m.Len()
	vector := func(fill int32) []int32 { return slices.Repeat([]int32{fill}, n+1) }
	g := &graph{neighbours: make([][]int32, n), cliques: make([][]int32, n), members: make([][]int32, n),
		crowded: make([]bool, n), gone: make([]bool, n), size: vector(0), outside: vector(0), seen: vector(-1), measured: vector(-1),
		degree: vector(0), first: vector(-1), next: vector(-1), earlier: vector(-1)}
	for i := range n {
		g.crowded[i] = float64(m.Start[i+1]-m.Start[i]) > min(10*math.Sqrt(float64(n)), 0.75*float64(n))
	}
	for i := n - 1; i >= 0; i-- {
		if index, _ := m.Row(i); !g.crowded[i] {
			g.neighbours[i] = slices.Clone(index)
			g.file(int32(i), g.uncrowded(index))
		}
	}
	return g
}

func (g *graph) uncrowded(rows []int32) (count int32) {
	for _, i := range rows {
		if !g.crowded[i] {
			count++
		}
	}
	return count
}

func (g *graph) file(i, degree int32) {
	g.degree[i], g.next[i], g.earlier[i] = degree, g.first[degree], -1
	if g.next[i] >= 0 {
		g.earlier[g.next[i]] = i
	}
	g.first[degree], g.least = i, min(g.least, degree)
}

func (g *graph) unfile(i int32) {
	if g.next[i] >= 0 {
		g.earlier[g.next[i]] = g.earlier[i]
	}
	if g.earlier[i] >= 0 {
		g.next[g.earlier[i]] = g.next[i]
	} else {
		g.first[g.degree[i]] = g.next[i]
	}
}

// lowest is a row of the least degree, or -1 if only crowded ones are left.
func (g *graph) lowest() int32 {
	for int(g.least) < len(g.first)-1 && g.first[g.least] < 0 {
		g.least++
	}
	return g.first[g.least]
}

// reach lists the rows that eliminating p would join: its column of the factor.
func (g *graph) reach(p, step int32) (rows []int32) {
	g.seen[p] = step
	add := func(list []int32) {
		for _, i := range list {
			if g.seen[i] != step {
				g.seen[i], rows = step, append(rows, i)
			}
		}
	}
	add(g.neighbours[p])
	for _, c := range g.cliques[p] {
		add(g.members[c])
	}
	return rows
}

// eliminate follows reach.
func (g *graph) eliminate(p, step int32, rows []int32) {
	g.unfile(p)
	for _, c := range g.cliques[p] {
		g.members[c] = nil
	}
	g.gone[p], g.members[p], g.size[p] = true, rows, g.uncrowded(rows)
	for _, i := range rows {
		for _, c := range g.cliques[i] {
			if g.measured[c] != step {
				g.measured[c], g.outside[c] = step, g.size[c]
			}
			g.outside[c]--
		}
	}
	for _, i := range rows {
		if g.crowded[i] {
			continue
		}
		g.neighbours[i] = slices.DeleteFunc(g.neighbours[i], func(j int32) bool { return g.seen[j] == step })
		degree, kept := int(g.size[p]-1+g.uncrowded(g.neighbours[i])), g.cliques[i][:0]
		for _, c := range g.cliques[i] {
			if g.members[c] != nil {
				degree, kept = degree+int(g.outside[c]), append(kept, c)
			}
		}
		g.cliques[i] = append(kept, p)
		g.unfile(i)
		g.file(i, min(int32(min(degree, len(g.gone)-1)), g.degree[i]+g.size[p]-1))
	}
}

const (
	// scatterCost is how many multiplications of the dense part take as long as one of the sparse.
	scatterCost = 6
	// The rest is held in full once a column fills denseShare of it, or only so many rows are left.
	denseShare, leastSparse = 0.4, 20
	// mostEntries keeps a factor within about 500 MB.
	mostEntries = 4e7
)

// chooseOrder fills in the order and the sparse columns, and reports whether the work is within the limit.
func (f *Factor) chooseOrder(ctx context.Context, mostWork float64) bool {
	n, g := f.matrix.Len(), &graph{gone: make([]bool, f.matrix.Len())}
	if n > leastSparse {
		g = newGraph(f.matrix)
	}
	f.order = make([]int32, 0, n)
	for step := 0; n-step > leastSparse; step++ {
		p := g.lowest()
		if p < 0 {
			break
		}
		rows := g.reach(p, int32(step))
		count := float64(len(rows))
		if count > denseShare*float64(n-step) {
			break
		}
		f.Work += scatterCost * (count*count/2 + 4*count + 4)
		if f.Work+count*count*count/6 > mostWork || len(f.index) > mostEntries || step%1024 == 0 && ctx.Err() != nil {
			return false
		}
		g.eliminate(p, int32(step), rows)
		f.order, f.index = append(f.order, p), append(f.index, rows...)
		f.start = append(f.start, len(f.index))
	}
	rest := float64(n - len(f.order))
	for i, gone := range g.gone {
		if !gone {
			f.order = append(f.order, int32(i))
		}
	}
	f.Work += rest*rest*rest/6 + scatterCost*rest*rest
	return f.Work <= mostWork
}
