package polytope

// breakpoint is where a piecewise function of a step's length changes.
type breakpoint struct {
	at, change float64
	column     int
}

// breakpoints is a heap, since a search passes few of them. Among equals the
// largest change comes first.
type breakpoints []breakpoint

func (h breakpoints) before(a, b int) bool {
	return h[a].at < h[b].at || h[a].at == h[b].at && h[a].change > h[b].change
}

func (h breakpoints) order() {
	for i := len(h)/2 - 1; i >= 0; i-- {
		h.sink(i)
	}
}

func (h breakpoints) sink(i int) {
	for child := 2*i + 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h.before(child+1, child) {
			child++
		}
		if !h.before(child, i) {
			return
		}
		h[i], h[child] = h[child], h[i]
	}
}

func (h *breakpoints) pop() breakpoint {
	first, last := (*h)[0], len(*h)-1
	(*h)[0] = (*h)[last]
	*h = (*h)[:last]
	h.sink(0)
	return first
}
