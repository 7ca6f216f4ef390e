package kernel

//go:generate go run -C asm ./prefetch -out ../prefetch_amd64.s -stubs ../prefetch_amd64.go -pkg kernel

// Prefetch asks for some 64-byte lines, counted from first, to be brought to the cache.
// It changes nothing, so its plain form is empty.
func Prefetch(first *float64, lines []int32) {
	if vectorised && len(lines) > 0 {
		prefetchLines(first, lines)
	}
}
