package arrowio

// heldVectors says where some vectors lie, in 17 bytes for each.
type heldVectors struct {
	// first points at coordinates that are float32 where that is exact. If wide is set they are float64.
	first   []*float32
	wide    []bool
	weights []float64
}

func (h *heldVectors) len() int { return len(h.first) }

func (h *heldVectors) add(values []float32, wide bool, weight float64) {
	h.first, h.wide, h.weights = appendDoubling(h.first, &values[0]), append(h.wide, wide), appendDoubling(h.weights, weight)
}

// appendDoubling leaves a fifth of the garbage that append does, which grows a long slice by quarters.
func appendDoubling[T any](values []T, value T) []T {
	if len(values) == cap(values) {
		values = append(make([]T, 0, max(16, 2*len(values))), values...)
	}
	return append(values, value)
}

func (h *heldVectors) join(other heldVectors) {
	h.first, h.wide, h.weights = append(h.first, other.first...), append(h.wide, other.wide...), append(h.weights, other.weights...)
}

func (h *heldVectors) permuted(order []int32) heldVectors {
	return heldVectors{permute(h.first, order), permute(h.wide, order), permute(h.weights, order)}
}
