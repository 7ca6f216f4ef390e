package kernel

import "math"

//go:generate go run -C asm ./logistic -out ../logistic_amd64.s -stubs ../logistic_amd64.go -pkg kernel

// Logistic writes log(1 + e^(−y·score)) and its first two derivatives in the score,
// for targets y of −1 or 1. Where the score has the wrong sign, the second is raised
// by leastCurvature. The two forms agree to rounding.
func Logistic(value, slope, curvature, scores, target []float64, leastCurvature float64) {
	n, done := len(scores), 0
	value, slope, curvature, target = value[:n], slope[:n], curvature[:n], target[:n]
	if vectorised && n >= 4 {
		done = n &^ 3
		logisticAVX2(value, slope, curvature, scores[:done], target, leastCurvature)
	}
	for i := done; i < n; i++ {
		margin := target[i] * scores[i]
		odds := math.Exp(-math.Abs(margin))
		likelier := 1 / (1 + odds)
		loss, wrong := math.Log1p(odds), odds*likelier
		bend := wrong * likelier
		if margin < 0 {
			loss, wrong, bend = loss-margin, likelier, bend+leastCurvature
		}
		value[i], slope[i], curvature[i] = loss, -target[i]*wrong, bend
	}
}
