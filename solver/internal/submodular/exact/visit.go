package exact

import (
	"math"
	"slices"
	"sync"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// worker is the scratch space of a visit.
type worker struct {
	core *core
	// lent has the cores that nodes of this search refer to, and spare those of earlier searches.
	lent, spare []*core
	program     limits.Program
	// These are by open item. mean is a running mean of the program's answers, and weight how much rides on the item.
	slopes, scores, mean, weight []float64
	proposal                     []int
}

// workers are pooled, since small solves come by the thousand.
var workers = sync.Pool{New: func() any { return new(worker) }}

// mostPooled is in units of work in a pass, which are about the ratings that a core holds.
const mostPooled = 10_000

func (t *tree) release() {
	for _, w := range t.workers {
		if w != nil && t.traits.PassWork < mostPooled {
			w.spare, w.lent = append(w.spare, w.lent...), w.lent[:0]
			workers.Put(w)
		}
	}
}

// visitor works on the nodes of one dive.
type visitor struct {
	*tree
	*worker
	dive *dive
	// search polishes proposals. polished is the work of that, and bounded the work of all else.
	search            *polish.Search
	polished, bounded int
	offered           []int // the last set
}

func (t *tree) newVisitor(number int) func(*dive, *node) {
	if t.workers[number] == nil {
		t.workers[number] = workers.Get().(*worker)
	}
	return (&visitor{tree: t, worker: t.workers[number]}).visit
}

func (v *visitor) spend(work int) {
	v.bounded += work
	v.dive.Spend(work)
}

func (v *visitor) visit(d *dive, n *node) {
	const nodeWork = 1000 // for allocation, mostly
	v.dive = d
	possible, work := n.core.rows.Propagate(n.place)
	if v.spend(work + 8*len(n.place) + nodeWork); !possible {
		return
	}
	if last := len(v.spare) - 1; v.core == nil && last >= 0 {
		v.core, v.spare = v.spare[last], v.spare[:last]
	} else if v.core == nil {
		v.core = new(core)
	}
	c := v.core
	c.narrow(n, v.Limits.Free)
	if v.Limits.Independent != nil && !v.Limits.Allows(c.in) {
		return
	}
	if len(c.items) == 0 {
		v.offer(c.in)
		return
	}
	if v.hopeless() {
		return
	}
	if outcome := v.relax(n); !outcome.closed {
		v.split(n, outcome)
	}
}

// hopeless tries the bound that takes no steps: every open item that is of use.
func (v *visitor) hopeless() bool {
	ceiling := v.core.part.Ceiling()
	ceiling += limits.Roundoff * math.Abs(ceiling)
	if v.spend(v.core.part.Work()); v.Goal != nil {
		return ceiling < v.Goal.Target
	}
	for _, amount := range v.core.linear {
		ceiling += max(0, amount)
	}
	return v.closes(ceiling + v.core.constant + limits.Roundoff*math.Abs(v.core.constant))
}

// closes reports whether sets that are worth at most bound may be dropped.
func (v *visitor) closes(bound float64) bool {
	return v.Goal == nil && v.traits.Strict && bound < v.traits.Worst || v.dive.Prunes(bound+v.traits.Error)
}

// offer values a set, and passes it on if it is allowed.
func (v *visitor) offer(items []int) {
	if slices.Equal(items, v.offered) && len(items) > 0 { // steps often stay at one point
		return
	}
	v.offered, items = append(v.offered[:0], items...), slices.Clone(items)
	slices.Sort(items)
	if value, allowed := v.Value(v.ctx, items); allowed {
		v.dive.Offer(items, value)
	}
	v.spend(200 + 2*v.traits.Terms + 4*len(items)*(1+v.traits.PassWork/v.traits.Items))
}

// propose lists the items that are in, with the open ones that a point mostly takes.
func (v *visitor) propose(x []float64) []int {
	v.proposal = append(v.proposal[:0], v.core.in...)
	for i, amount := range x {
		if amount > 0.5 {
			v.proposal = append(v.proposal, v.core.items[i])
		}
	}
	return v.proposal
}

// polish improves the set that a point suggests, if that keeps polish to its share of the work.
func (v *visitor) polish(x []float64, share float64) {
	const setUp = 10_000 // a tree that is done in less is not worth it
	if float64(v.polished+v.traits.PassWork+setUp) > share*float64(v.bounded) {
		return
	}
	if v.search == nil {
		v.search = polish.NewSearch(v.ctx, v.F, v.Limits)
	}
	s, proposal := v.search, v.propose(x)
	start := s.Work()
	if until := start + 8*v.traits.PassWork; v.Goal == nil {
		s.Repair(proposal)
		s.Descend(until)
		if answer := s.Answer(); answer.Value > v.dive.Cutoff() {
			v.offer(answer.Items)
		}
	} else if s.Cover(v.Goal, proposal) {
		const promising = 1.01
		forced := v.Goal.CostOf(v.Limits.Forced)
		if forced+v.Goal.CostOf(s.Answer().Items) <= -promising*v.dive.Cutoff() {
			s.Cheapen(v.Goal, until)
			v.offer(s.Answer().Items)
		}
	}
	v.polished += s.Work() - start + v.traits.Items
	v.dive.Spend(s.Work() - start + v.traits.Items)
}

// split hands on what is left of a node: on the item that is most in doubt, or whole if it has shrunk.
func (v *visitor) split(n *node, left outcome) {
	c, p, bound := v.core, &v.program, left.bound+v.traits.Error
	child := &node{core: n.core, place: n.place, depth: n.depth + 1}
	if n.depth == 0 { // all later nodes narrow from the root's last core
		child.core, child.place, v.core = c, make([]int32, len(c.items)), nil
		if v.traits.PassWork < mostPooled {
			v.lent = append(v.lent, c)
		}
		for i := range child.place {
			child.place[i] = int32(i)
		}
	}
	child.prices = c.part.Kept(n.depth > 0)
	chosen, most := -1, math.Inf(-1)
	for i, at := range child.place {
		switch {
		case at < 0:
		case p.Lower[at] == 1:
			child.place[i] = limits.In
		case p.Upper[at] == 0:
			child.place[i] = limits.Out
		default:
			// The small term prefers an item that is taken, where none is in doubt.
			if doubt := v.mean[at] * (1.01 - v.mean[at]) * (v.weight[at] + 1e-300); doubt > most {
				chosen, most = i, doubt
			}
		}
	}
	if chosen < 0 || left.shrunk {
		child.depth, child.pace = n.depth, left.pace
		v.dive.Branch(child, bound)
		return
	}
	other := *child
	other.place = slices.Clone(child.place)
	child.place[chosen], other.place[chosen] = limits.In, limits.Out
	v.dive.Branch(child, bound)
	v.dive.Branch(&other, bound)
}
