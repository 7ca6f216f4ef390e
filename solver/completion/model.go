package completion

import (
	"gonum.org/v1/gonum/floats"
)

// Profile is what a model knows of one row or column.
type Profile struct {
	Bias    float64
	Factors []float64
}

// Model predicts a cell as the two biases plus the dot product of the factors,
// which must all have one length.
type Model struct {
	Rows, Columns []Profile
}

// Predict is the value where a row meets a column.
func Predict(row, column Profile) float64 {
	return row.Bias + column.Bias + floats.Dot(row.Factors, column.Factors)
}

// Average is the profile that stands in for a row or column that was never
// seen: it predicts the mean of what the given ones do.
func Average(profiles []Profile) (average Profile) {
	if len(profiles) > 0 {
		average.Factors = make([]float64, len(profiles[0].Factors))
	}
	share := 1 / float64(len(profiles))
	for _, profile := range profiles {
		average.Bias += share * profile.Bias
		floats.AddScaled(average.Factors, share, profile.Factors)
	}
	return average
}
