package kernel

import "testing"

// eachForm runs a test on the plain Go kernels and, where the processor has
// them, on the assembly.
func eachForm(t *testing.T, test func(t *testing.T)) {
	hasAVX2, hasAVX512 := vectorised, wide
	defer func() { vectorised, wide = hasAVX2, hasAVX512 }()
	vectorised, wide = false, false
	t.Run("go", test)
	if vectorised = hasAVX2; vectorised {
		t.Run("avx2", test)
	}
	if wide = hasAVX512; vectorised && wide {
		t.Run("avx512", test)
	}
}
