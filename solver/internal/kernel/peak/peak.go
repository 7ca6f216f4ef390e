// Package peak holds the loops that measure what one core can do, for the
// benchmark of the kernels. They compute nothing, and need AVX2 or, for
// MultiplyWide, AVX-512.
package peak

//go:generate go run -C ../asm ./peak -out ../peak/peak_amd64.s -stubs ../peak/peak_amd64.go -pkg peak
