package kernel

import "testing"

// bothForms runs a test on the plain Go kernels and, where the processor has
// them, on the assembly.
func bothForms(t *testing.T, test func(t *testing.T)) {
	available := vectorised
	defer func() { vectorised = available }()
	vectorised = false
	t.Run("go", test)
	if available {
		vectorised = true
		t.Run("avx2", test)
	}
}
