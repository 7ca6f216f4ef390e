//go:build !amd64

package kernel

var vectorised, wide = false, false
