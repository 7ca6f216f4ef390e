package holdings

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
)

// bySize lists the variables that are not 0 but may be, the smallest first.
func (s *search) bySize(x []float64) (used []int) {
	for j, choice := range s.root.of {
		if x[j] != 0 && choice == open {
			used = append(used, j)
		}
	}
	slices.SortStableFunc(used, func(a, b int) int { return cmp.Compare(s.size(a, x[a]), s.size(b, x[b])) })
	return used
}

// thin drops the smallest variables of the relaxed answer, a few at a time so
// that the others can take their place. It returns nil if that leads to no answer.
func (s *search) thin(relaxed *interior.Result) *interior.Result {
	c, at := s.root.clone(), relaxed
	for first := true; first || c.fault(at.X) >= 0; first = false {
		used := slices.DeleteFunc(s.bySize(at.X), func(j int) bool { return c.of[j] != open })
		for j, choice := range c.of {
			if choice == open && at.X[j] == 0 {
				c.set(j, zero)
			}
		}
		over := c.held + len(used) - s.Most
		if over <= 0 {
			used = slices.DeleteFunc(used, func(j int) bool { return math.Abs(at.X[j]) >= s.Least })
		}
		for _, j := range used[:min(len(used), (cmp.Or(max(0, over), len(used))+3)/4)] {
			if c.set(j, zero); over <= 0 && math.Abs(at.X[j]) >= s.Least/2 {
				c.set(j, s.ways(j, at.X[j])[0])
			}
		}
		var err error
		if at, _, err = c.solve(at, false); err != nil {
			return nil
		}
	}
	return at
}

// swapFrom improves an answer, which may be nil, by changing one or two variables at a time.
func (s *search) swapFrom(answer *interior.Result) {
	for w := (swapper{search: s}); answer != nil; answer = w.improve(answer) {
		s.offer(answer)
	}
}

// kick looks beyond the best answer: it replaces a few of its variables at random, and swaps from there.
func (s *search) kick() {
	w, rng := swapper{search: s}, rand.New(rand.NewPCG(0, 0x401d))
	for kicks := 0; s.best != nil && kicks < s.Variables && !w.stopped(); kicks++ {
		c, used := s.root.clone(), s.bySize(s.best.X)
		rng.Shuffle(len(used), func(a, b int) { used[a], used[b] = used[b], used[a] })
		for _, j := range used {
			c.set(j, s.ways(j, s.best.X[j])[0])
		}
		others := w.promising(c, s.best.Slopes)
		for k := range min(2+rng.IntN(3), len(used), len(others)) {
			pick := k + rng.IntN(min(len(others)-k, 2*len(used)))
			others[k], others[pick] = others[pick], others[k]
			c.set(used[k], open)
			c.set(others[k], s.ways(others[k], -s.best.Slopes[others[k]])[0])
		}
		for answer := w.try(c, s.best); answer != nil; answer = w.improve(answer) {
			s.offer(answer)
		}
	}
}

type swapper struct {
	*search
	spent int
}

func (w *swapper) stopped() bool { return w.spent > swapWork || w.late() || w.ctx.Err() != nil }

// try is the best answer that holds just the chosen variables, or nil.
func (w *swapper) try(c *choices, near *interior.Result) *interior.Result {
	answer, work, err := c.solve(near, true)
	if w.spent += work; err != nil {
		return nil
	}
	return answer
}

// improve returns the first better neighbour, or nil. It tries the variables with the most promising slopes first.
func (w *swapper) improve(from *interior.Result) *interior.Result {
	c, used := w.root.clone(), w.bySize(from.X)
	for _, j := range used {
		c.set(j, w.ways(j, from.X[j])[0])
	}
	for _, j := range used {
		if math.Abs(from.X[j]) == w.Least && !w.stopped() {
			fewer := c.clone()
			fewer.set(j, zero)
			if answer := w.try(fewer, from); answer != nil && better(answer, from) {
				return answer
			}
		}
	}
	for _, j := range w.promising(c, from.Slopes) {
		if w.stopped() {
			return nil
		}
		more := c.clone()
		more.set(j, w.ways(j, -from.Slopes[j])[0])
		start := *from
		start.X = slices.Clone(from.X)
		start.X[j] = math.SmallestNonzeroFloat64 // which has the solve let it in from the start
		wider := cmp.Or(w.try(more, &start), &start)
		if wider != &start && more.held <= w.Most && better(wider, from) {
			return wider
		}
		if w.Least == 0 && !better(wider, from) { // then nothing with fewer variables is better either
			continue
		}
		const mostDropped = 10 // a larger variable is seldom the one to go
		smallest := slices.DeleteFunc(w.bySize(wider.X), func(i int) bool { return i == j })
		for _, i := range smallest[:min(len(smallest), mostDropped)] {
			if w.stopped() {
				return nil
			}
			swapped := more.clone()
			swapped.set(i, zero)
			if answer := w.try(swapped, wider); answer != nil && swapped.held <= w.Most && better(answer, from) {
				return answer
			}
		}
	}
	return nil
}

// promising lists the open variables whose slopes point away from 0, the steepest first.
func (w *swapper) promising(c *choices, slopes []float64) (candidates []int) {
	for j, choice := range c.of {
		if choice == open && (slopes[j] < 0 && w.Relaxed.Upper[j] > 0 || slopes[j] > 0 && w.Relaxed.Lower[j] < 0) {
			candidates = append(candidates, j)
		}
	}
	pull := func(j int) float64 { return math.Abs(slopes[j]) / w.size(j, 1) }
	slices.SortStableFunc(candidates, func(a, b int) int { return cmp.Compare(pull(b), pull(a)) })
	return candidates
}
