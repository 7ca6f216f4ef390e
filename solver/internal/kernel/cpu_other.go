//go:build !amd64

package kernel

var vectorised = false
