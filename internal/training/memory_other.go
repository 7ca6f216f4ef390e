//go:build !linux

package training

func adviseHugePages([]float64) {}
