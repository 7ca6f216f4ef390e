package kernel

//go:generate go run -C asm ./vector -out ../vector_amd64.s -stubs ../vector_amd64.go -pkg kernel

// These kernels round exactly as their twins do, so a selection does not
// depend on the processor. The assembly takes whole blocks and Go the rest.
const vectorBlock = 16

func wholeBlocks(n int) int {
	if !vectorised {
		return 0
	}
	return n &^ (vectorBlock - 1)
}

// Scale multiplies x by factor.
func Scale(x []float64, factor float64) {
	done := wholeBlocks(len(x))
	if done > 0 {
		scaleAVX2(x[:done], factor)
	}
	for i := done; i < len(x); i++ {
		x[i] *= factor
	}
}

// AddScaled adds factor × x to dst.
func AddScaled(dst []float64, factor float64, x []float64) {
	x = x[:len(dst)]
	done := wholeBlocks(len(dst))
	if done > 0 {
		addScaledAVX2(dst[:done], factor, x)
	}
	for i := done; i < len(dst); i++ {
		dst[i] += float64(factor * x[i]) // the conversion forbids fusing
	}
}

// AtLeast writes to out, in order, each index where x reaches floor, and
// returns that part of out. It needs out as long as x.
func AtLeast(out []int32, x []float64, floor float64) []int32 {
	out = out[:len(x)]
	done, found := wholeBlocks(len(x)), 0
	if done > 0 {
		found = atLeastAVX2(out, x[:done], floor)
	}
	for i := done; i < len(x); i++ {
		if x[i] >= floor {
			out[found] = int32(i)
			found++
		}
	}
	return out[:found]
}
