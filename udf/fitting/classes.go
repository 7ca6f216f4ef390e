package fitting

import (
	"errors"
	"fmt"
	"math"

	"github.com/apache/arrow-go/v18/arrow"
	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/solver/fit"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// classColumn finds the classes of a softmax model, or gives −1. The types of sfw_predict's columns depend on it, so it must
// follow from the names alone. A column class anywhere but between weight and loss is the user's own, and so is that of per_col.
func classColumn(names []string, perColumn string) int {
	at := naming.Index(names, "class")
	if at < naming.Index(names, "weight") || at > naming.Index(names, "loss") || naming.Fold(perColumn) == "class" && naming.Index(names, "per") < 0 {
		return -1
	}
	return at
}

// HasClasses is duckwolfe_has_classes(rows, per_col). It reads only the type of a model's rows.
var HasClasses = capi.Scalar[bool]{
	Name:       "duckwolfe_has_classes",
	Parameters: []capi.Parameter{capi.Any, capi.Varchar},
	Run: bridge.EachRow(func(arguments []arrow.Array, row int) (bool, error) {
		var names []string
		for t := arguments[0].DataType(); ; { // down to the last STRUCT within, which has the columns
			nested, ok := t.(arrow.NestedType)
			if !ok || nested.NumFields() == 0 {
				return classColumn(names, bridge.TextAt(arguments[1], row).Text) >= 0, nil
			}
			names = names[:0]
			for _, field := range nested.Fields() {
				names, t = append(names, field.Name), field.Type
			}
		}
	}),
}

// lossOf checks the loss in a model's row against its class, and supplies it if that is NULL.
func lossOf(loss fit.Loss, hasClasses bool, class bridge.Text) (fit.Loss, error) {
	switch {
	case !hasClasses && loss == fit.Softmax:
		return "", errors.New("a model of softmax needs its column class, between weight and loss as sfw_solve gives it")
	case !hasClasses:
		return loss, nil
	case loss != "" && loss != fit.Softmax:
		return "", fmt.Errorf("model has a column class, as those of softmax do, but the loss %q: leave that column out, or rename it", loss)
	case !class.Valid:
		return "", errors.New("model has a row whose class is NULL")
	}
	return fit.Softmax, nil
}

type probability struct {
	Class string  `sql:"key"`
	Value float64 `sql:"value"`
}

func isProbabilities(field arrow.Field) bool { return naming.Fold(field.Name) == "probabilities" }

// classify turns scores, which lie class by class, into predictions. Of equally likely classes the first is chosen.
func classify(out []prediction, classes []*savedModel, scores []float64, null []bool) error {
	n, ofRow := len(out), make([]float64, len(classes))
	all := make([]probability, len(scores))
	for row := range out {
		known := true
		for k := range classes {
			ofRow[k], known = scores[k*n+row], known && !null[k*n+row]
		}
		if !known {
			continue
		}
		out[row] = prediction{Probabilities: all[row*len(classes):][:len(classes)], Likeliest: floats.MaxIdx(ofRow) + 1}
		if fit.Probabilities(ofRow); math.IsNaN(floats.Sum(ofRow)) {
			return errors.New("the score of a class is not finite: scale down the largest values")
		}
		for k, model := range classes {
			out[row].Probabilities[k] = probability{model.class, ofRow[k]}
		}
	}
	return nil
}
