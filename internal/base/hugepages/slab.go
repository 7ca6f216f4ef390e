package hugepages

import "unsafe"

// Slab hands out slices that live about equally long. Once they are many, it
// cuts them from huge pages, which are far quicker to fill than small ones. The
// zero value is ready, for one goroutine at a time.
type Slab[T any] struct {
	free  []T
	taken int
}

// Take returns n zero values.
func (s *Slab[T]) Take(n int) []T {
	const leastBytes, mostBytes = 8 << 20, 64 << 20
	size := int(unsafe.Sizeof(s.free[0]))
	if s.taken += n; s.taken*size < leastBytes {
		return make([]T, n)
	}
	if len(s.free) < n {
		s.free = Make[T](max(n, min(max(leastBytes, s.taken*size/4), mostBytes)/size))
	}
	values := s.free[:n:n]
	s.free = s.free[n:]
	return values
}
