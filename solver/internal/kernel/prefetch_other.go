//go:build !amd64

package kernel

func prefetchLines(*float64, []int32) {}
