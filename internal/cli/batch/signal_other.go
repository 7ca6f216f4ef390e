//go:build !unix

package batch

func ignoreFileSizeSignal() {}
