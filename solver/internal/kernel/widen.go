package kernel

//go:generate go run -C asm ./widen -out ../widen_amd64.s -stubs ../widen_amd64.go -pkg kernel

// These kernels take a vector of float32 beside one of float64, and round exactly as their
// twins do. Meanwhile they fetch into the cache the vector of that length that starts at next.

// AddWidened adds weight × x to sum.
func AddWidened(sum []float64, weight float64, x []float32, next *float32) {
	sum, done := sum[:len(x)], wholeBlocks(len(x))
	if done > 0 {
		addWidenedAVX2(sum, weight, x[:done], next)
	}
	for i := done; i < len(x); i++ {
		sum[i] += float64(weight * float64(x[i])) // the conversion forbids fusing
	}
}

// OffPoint is the squared distance of x from a point.
func OffPoint(point []float64, x []float32, next *float32) float64 {
	whole, point := len(x)&^(vectorBlock-1), point[:len(x)]
	square := func(i int) float64 { return float64((float64(x[i]) - point[i]) * (float64(x[i]) - point[i])) }
	var lanes [4]float64
	if vectorised && whole > 0 {
		offPointAVX2(&lanes, point, x[:whole], next)
	} else {
		lanes = laneSums(whole, square)
	}
	sum := (lanes[0] + lanes[1]) + (lanes[2] + lanes[3])
	for i := whole; i < len(x); i++ {
		sum += square(i)
	}
	return sum
}

// laneSums adds up whole blocks of terms in the order that the assembly does.
func laneSums(terms int, term func(i int) float64) (lanes [4]float64) {
	var sums [vectorBlock]float64
	for i := range terms {
		sums[i%vectorBlock] += term(i)
	}
	for i := range lanes {
		lanes[i] = (sums[i] + sums[i+4]) + (sums[i+8] + sums[i+12])
	}
	return lanes
}
