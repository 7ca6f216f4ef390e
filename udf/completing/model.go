package completing

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/solver/completion"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// modelColumns are those of a saved model but its ids. They are text, which any way
// of saving keeps, except for factors that are still a list of numbers.
type modelColumns struct{ side, factors, bias arrow.Array }

func findModelColumns(names []string, saved arrow.Array) modelColumns {
	_, columns := column.Fields(saved) // the layout has checked the names
	return modelColumns{columns[naming.Index(names, "side")], columns[naming.Index(names, "factors")], columns[naming.Index(names, "bias")]}
}

// savedMatrix is the rows of one fit.
type savedMatrix struct{ rows, columns savedSide }

type savedSide struct {
	saved []savedProfile
	// finish makes the rest.
	places   ids.Map[int]
	profiles []completion.Profile
	average  completion.Profile
}

type savedProfile struct {
	id string
	completion.Profile
}

func (s *savedSide) find(id string) (profile completion.Profile, seen bool) {
	if place, seen := s.places.Find(id); seen {
		return s.profiles[place], true
	}
	return s.average, false
}

func (m *savedMatrix) knows(rowID, columnID string) bool {
	_, rowSeen := m.rows.places.Find(rowID)
	_, columnSeen := m.columns.places.Find(columnID)
	return rowSeen && columnSeen
}

func (m *savedMatrix) add(c modelColumns, row int, id bridge.Text) error {
	side, sideName := &m.rows, bridge.TextAt(c.side, row).Text
	if sideName == columnSide {
		side = &m.columns
	} else if sideName != rowSide {
		return fmt.Errorf("model has the side %q: it must be %q or %q", sideName, rowSide, columnSide)
	}
	if !id.Valid {
		return errors.New("model has a row whose id is NULL")
	}
	profile, bad, ok := c.profile(row)
	if !ok {
		return fmt.Errorf("model has %q for the %s %q: the bias and each factor must be a finite number", bad, sideName, id.Text)
	}
	side.saved = append(side.saved, savedProfile{strings.Clone(id.Text), profile})
	return nil
}

// profile reads a row's numbers, or gives the first that is not one.
func (c modelColumns) profile(row int) (p completion.Profile, bad string, ok bool) {
	texts := bridge.TextAt(c.bias, row).Text
	list, isList := c.factors.(array.ListLike)
	if !isList || list.IsNull(row) {
		texts += "," + strings.Trim(bridge.TextAt(c.factors, row).Text, "[]")
	}
	numbers := make([]float64, 0, 1+strings.Count(texts, ","))
	for text := range strings.SplitSeq(texts, ",") {
		number, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if numbers = append(numbers, number); err != nil || !finite(number) {
			return p, text, false
		}
	}
	if p.Bias, p.Factors = numbers[0], numbers[1:]; isList {
		from, to := list.ValueOffsets(row)
		values := list.ListValues().(*array.Float64)
		for at := int(from); at < int(to); at++ {
			if values.IsNull(at) {
				return p, "NULL", false
			} else if !finite(values.Value(at)) {
				return p, values.ValueStr(at), false
			}
		}
		p.Factors = slices.Clone(values.Values()[from:to])
	}
	return p, "[]", len(p.Factors) > 0
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func (m *savedMatrix) finish() error {
	if len(m.rows.saved) == 0 || len(m.columns.saved) == 0 {
		return errors.New("model needs both sides, row and column: pass all the rows of sfw_complete")
	}
	rank := len(m.rows.saved[0].Factors)
	for i, side := range []*savedSide{&m.rows, &m.columns} {
		for place, saved := range side.saved {
			if side.places.Has(saved.id) {
				return fmt.Errorf("model has the %s %q twice: pass the rows of one fit, or per_col if it has one for each group",
					[]string{rowSide, columnSide}[i], saved.id)
			}
			if len(saved.Factors) != rank {
				return fmt.Errorf("model has factors of unequal length, %d and %d: pass the rows of one fit", rank, len(saved.Factors))
			}
			side.places.Set(saved.id, place)
			side.profiles = append(side.profiles, saved.Profile)
		}
		side.average = completion.Average(side.profiles)
	}
	return nil
}

// swappedAdvice follows a message about ids that the model lacks.
const swappedAdvice = "more of the pairs match the model as (column, row): if that is their order, name the columns with row_col and column_col"
