//go:build !amd64

package kernel

func dotsAVX2(*float32, int, *float32, int, *float32, int) { panic("kernel: no AVX2") }

func dotsAVX512(*float32, int, *float32, int, *float32, int) { panic("kernel: no AVX-512") }
