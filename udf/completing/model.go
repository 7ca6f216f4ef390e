package completing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/solver/completion"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// savedMatrices has one model for each group, or one under the zero key.
type savedMatrices struct {
	bridge.ByGroup[savedMatrix]
	noted sync.Once // that an id was missing
}

type savedMatrix struct{ rows, columns savedSide }

type savedSide struct {
	places   ids.Map[int]
	profiles []completion.Profile
	average  completion.Profile
}

func (s *savedSide) find(id string) (profile completion.Profile, seen bool) {
	if place, seen := s.places.Find(id); seen {
		return s.profiles[place], true
	}
	return s.average, false
}

// parseSavedMatrices reads every column as text, which any way of saving keeps.
func parseSavedMatrices(ctx context.Context, o *call.Options) (*savedMatrices, error) {
	batch, names := o.Table("model")
	if batch == nil || batch.NumRows() == 0 {
		return nil, errors.New("model is NULL or has no rows: pass the rows of sfw_complete")
	}
	_, columns := column.Fields(batch.Column(0))
	places, err := findModelColumns(o, names.Many("columns"), columns)
	if err != nil {
		return nil, err
	}
	models := new(savedMatrices)
	for row := 0; row < int(batch.NumRows()) && ctx.Err() == nil; row++ {
		cell := func(name string) (key bridge.Text) {
			if place := places[name]; place >= 0 {
				key = bridge.TextAt(columns[place], row)
			}
			return key
		}
		if err := models.At(cell("per")).add(cell("side").Text, cell("id"), cell("bias").Text, cell("factors").Text); err != nil {
			return nil, err
		}
	}
	for _, model := range models.All {
		if err := model.finish(); err != nil {
			return nil, cmp.Or(ctx.Err(), err)
		}
	}
	return models, ctx.Err()
}

func findModelColumns(o *call.Options, names []string, columns []arrow.Array) (places map[string]int, err error) {
	places = map[string]int{}
	for _, name := range []string{"side", "id", "factors", "bias"} {
		if places[name] = naming.Index(names, name); places[name] < 0 {
			return nil, fmt.Errorf("model needs the columns side, id, factors and bias, as sfw_complete gives them, and has %q", names)
		}
	}
	places["per"], err = bridge.ModelGroupColumn(o, names, columns)
	return places, err
}

func (m *savedMatrix) add(sideName string, id bridge.Text, bias, factors string) error {
	side := &m.rows
	if sideName == columnSide {
		side = &m.columns
	} else if sideName != rowSide {
		return fmt.Errorf("model has the side %q: it must be %q or %q", sideName, rowSide, columnSide)
	}
	if !id.Valid {
		return errors.New("model has a row whose id is NULL")
	}
	if side.places.Has(id.Text) {
		return fmt.Errorf("model has the %s %q twice: pass the rows of one fit, or per_col if it has one for each group", sideName, id.Text)
	}
	numbers := make([]float64, 0, 2+strings.Count(factors, ","))
	for text := range strings.SplitSeq(bias+","+strings.Trim(factors, "[]"), ",") {
		number, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return fmt.Errorf("model has %q for the %s %q: the bias and each factor must be a finite number", text, sideName, id.Text)
		}
		numbers = append(numbers, number)
	}
	side.places.Set(id.Text, len(side.profiles))
	side.profiles = append(side.profiles, completion.Profile{Bias: numbers[0], Factors: numbers[1:]})
	return nil
}

func (m *savedMatrix) finish() error {
	if len(m.rows.profiles) == 0 || len(m.columns.profiles) == 0 {
		return errors.New("model needs both sides, row and column: pass all the rows of sfw_complete")
	}
	rank := len(m.rows.profiles[0].Factors)
	for _, side := range []*savedSide{&m.rows, &m.columns} {
		for _, profile := range side.profiles {
			if len(profile.Factors) != rank {
				return fmt.Errorf("model has factors of unequal length, %d and %d: pass the rows of one fit", rank, len(profile.Factors))
			}
		}
		side.average = completion.Average(side.profiles)
	}
	return nil
}
