package polish

import "github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"

// ranked is an item and an upper bound on its score.
type ranked struct {
	score float64
	item  int32
	// size is the size of the set when the score was exact.
	size int32
}

// Ties go to the lowest item.
func (a ranked) beats(b ranked) bool {
	return a.score > b.score || a.score == b.score && a.item < b.item
}

// queue is a binary heap, best first. container/heap would allocate on each push.
type queue []ranked

func newQueue(entries []ranked) queue {
	for i := len(entries)/2 - 1; i >= 0; i-- {
		queue(entries).sink(i)
	}
	return entries
}

func (q queue) sink(at int) {
	for moved := q[at]; ; {
		child := 2*at + 1
		if child+1 < len(q) && q[child+1].beats(q[child]) {
			child++
		}
		if child >= len(q) || !q[child].beats(moved) {
			q[at] = moved
			return
		}
		q[at], at = q[child], child
	}
}

func (q *queue) pop() {
	last := len(*q) - 1
	(*q)[0] = (*q)[last]
	if *q = (*q)[:last]; last > 0 {
		q.sink(0)
	}
}

func (q *queue) push(entry ranked) {
	*q = append(*q, entry)
	for at := len(*q) - 1; at > 0 && entry.beats((*q)[(at-1)/2]); at = (at - 1) / 2 {
		(*q)[at], (*q)[(at-1)/2] = (*q)[(at-1)/2], entry
	}
}

// refresh makes the best entry's score exact for a set of the given size, and
// those of the next stale ones if they come free. It returns how many it did.
func (q *queue) refresh(set objective.Set, size int, score func(item int, gain float64) float64) int {
	batcher, batching := set.(objective.Batcher)
	if best := &(*q)[0]; !batching {
		best.score, best.size = score(int(best.item), set.Gain(int(best.item))), int32(size)
		q.sink(0)
		return 1
	}
	var items []int
	for ; len(*q) > 0 && len(items) < batcher.BatchSize() && int((*q)[0].size) != size; q.pop() {
		items = append(items, int((*q)[0].item))
	}
	for i, gain := range batcher.GainsOf(items) {
		q.push(ranked{score(items[i], gain), int32(items[i]), int32(size)})
	}
	return len(items)
}

// sizeOfSingles is the size of the set at which f's single values are exact gains.
func sizeOfSingles(f objective.Function) int32 {
	if _, onlyBounds := f.(objective.Sketcher); onlyBounds {
		return -1
	}
	return 0
}
