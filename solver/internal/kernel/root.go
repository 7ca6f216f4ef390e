package kernel

import "math"

//go:generate go run -C asm ./root -out ../root_amd64.s -stubs ../root_amd64.go -pkg kernel

// Pool is one user's state under a concave objective: Worth is the curve at Sum.
// The assembly relies on its layout.
type Pool struct {
	Sum, Worth, Weight float64
	Items              int64
}

// RootGain is Σ Weight × (√(Sum + values[i]) − Worth) over the pools at users[i],
// which must all exist. Both forms add in the same four lanes, and so round alike.
func RootGain[V float32 | float64](pools []Pool, users []int32, values []V) float64 {
	values = values[:len(users)]
	var lanes [4]float64
	done := 0
	if vectorised && len(users) >= len(lanes) {
		done = len(users) &^ (len(lanes) - 1)
		switch values := any(values).(type) {
		case []float32:
			rootGain32AVX2(&lanes, &pools[0].Sum, users[:done], values)
		case []float64:
			rootGain64AVX2(&lanes, &pools[0].Sum, users[:done], values)
		}
	}
	for i := done; i < len(users); i++ {
		p := &pools[users[i]]
		lanes[i%len(lanes)] += float64(p.Weight * (math.Sqrt(p.Sum+float64(values[i])) - p.Worth))
	}
	return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3])
}
