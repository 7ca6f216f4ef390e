package holdings

import (
	"errors"
	"math"
	"sync"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/branch"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
)

// decision is a link in a chain that leads back to the root.
type decision struct {
	earlier  *decision
	variable int
	choice   choice
}

// node is a part of the problem, with its parent's relaxed answer.
type node struct {
	last *decision
	near *interior.Result
}

// tree is one branch and bound. Package branch maximises, so it sees values negated.
type tree struct {
	*search
	// found is the best answer, if the tree itself found it. No answer is below bound.
	found    *interior.Result
	bound    float64
	complete bool

	mutex    sync.Mutex
	doubtful bool // some node could be neither solved nor split
}

// mostHeldBytes limits the memory of the open nodes.
const mostHeldBytes = 3e8

func (s *search) branch(relaxed *interior.Result, work int) (*tree, error) {
	t := &tree{search: s, bound: math.Inf(1)}
	problem := branch.Problem[node, *interior.Result]{Root: node{near: relaxed}, Bound: -relaxed.Bound,
		NewVisitor: func(int) func(*branch.Dive[node, *interior.Result], node) { return t.visit }}
	if s.best != nil {
		problem.Known = append(problem.Known, branch.Found[*interior.Result]{Solution: s.best, Value: -s.best.Value})
	}
	result, err := branch.Search(s.ctx, problem, branch.Settings{Tol: s.Tolerance * 0.99, Work: work, Deadline: s.Deadline,
		MostOpen: 1 + mostHeldBytes/(300+16*len(relaxed.X))})
	if len(result.Best) > 0 && result.Best[0].Solution != s.best {
		t.found = result.Best[0].Solution
		s.offer(t.found)
	}
	t.bound, t.complete = min(t.bound, -result.Bound), result.Complete
	return t, err
}

func (t *tree) visit(dive *branch.Dive[node, *interior.Result], at node) {
	c := t.root.clone()
	for d := at.last; d != nil; d = d.earlier {
		c.set(d.variable, d.choice)
	}
	answer := at.near
	if dive.Spend(10 * t.Variables); !c.keeps(at) {
		var work int
		var err error
		answer, work, err = c.solve(at.near, false)
		if dive.Spend(work); errors.Is(err, interior.ErrInfeasible) {
			return
		} else if err != nil {
			t.leave(-dive.Bound(), true)
			return
		}
	}
	bound := max(answer.Bound, -dive.Bound())
	j := c.fault(answer.X)
	if j < 0 {
		dive.Offer(answer, -answer.Value)
	}
	switch {
	case dive.Prunes(-bound):
	// Rounding alone can keep a bound from the value, and then no split would help.
	case j < 0 || answer.Status == solver.Converged && -answer.Value <= dive.Cutoff():
		t.leave(bound, answer.Status != solver.Converged)
	default:
		ways := append(c.ways(j, answer.X[j]), zero)
		if len(ways) == 3 {
			ways[1], ways[2] = ways[2], ways[1]
		}
		if math.Abs(answer.X[j]) < t.Least/2 && len(ways) > 1 {
			ways[0], ways[1] = ways[1], ways[0]
		}
		for _, way := range ways {
			dive.Branch(node{&decision{at.last, j, way}, answer}, -bound)
		}
	}
}

// keeps reports whether a node's last decision leaves its parent's answer in place.
func (c *choices) keeps(at node) bool {
	if at.last == nil || c.held == c.Most {
		return false
	}
	x, choice := at.near.X[at.last.variable], at.last.choice
	return choice == anySize || choice == positive && x >= c.Least || choice == negative && x <= -c.Least
}

// leave gives up a node, whose bound then limits the tree's.
func (t *tree) leave(bound float64, doubtful bool) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.bound, t.doubtful = min(t.bound, bound), t.doubtful || doubtful
}
