package amounts

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/solver/continuous"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

func scanTerms(context.Context, *call.Options) (func(call.ColumnNames) (*termsSink, error), error) {
	held := new(atomic.Int64)
	return func(names call.ColumnNames) (*termsSink, error) { return &termsSink{held: held, names: names}, nil }, nil
}

// maxHeldTerms limits one scan, over all its groups and threads.
const maxHeldTerms = 30_000_000

// termsSink collects one group's terms of a quadratic.
type termsSink struct {
	held                 *atomic.Int64
	names                call.ColumnNames
	variables, scenarios ids.Dictionary
	blocks               [][]continuous.Term
	rows, skipped        int
	quadratic            bridge.Prepared[*heldQuadratic]
}

// termsScratch is shared, since there may be very many sinks.
type termsScratch struct {
	ids                   ids.Column
	rows, products, codes []int32
	coefficients          []float64
}

var termsScratches = sync.Pool{New: func() any { return new(termsScratch) }}

// isTerm says that a row has no NULL outside the column j.
func isTerm(columns []arrow.Array, row int) bool {
	return !column.IsNull(columns[0], row) && !column.IsNull(columns[2], row) && (len(columns) < 4 || !column.IsNull(columns[3], row))
}

func (s *termsSink) See(batch arrow.RecordBatch, from, to int) {
	terms, columns := 0, batch.Columns()
	for row := from; row < to; row++ {
		if isTerm(columns, row) {
			terms++
		}
	}
	s.held.Add(int64(terms))
}

func (s *termsSink) Add(batch arrow.RecordBatch, from, to int) error {
	w := termsScratches.Get().(*termsScratch)
	defer termsScratches.Put(w)
	i, j, values := batch.Column(0), batch.Column(1), batch.Column(2)
	coefficients, err := column.Floats(values, from, to, &w.coefficients)
	if err != nil {
		return err
	}
	w.rows, w.products = w.rows[:0], w.products[:0]
	for row := from; row < to; row++ {
		if !isTerm(batch.Columns(), row) {
			continue
		}
		if value := coefficients[row-from]; !(math.Abs(value) <= 1e100) {
			return fmt.Errorf("the coefficient column %q holds %v in the term (%s, %s): it must be finite, and at most 1e100 in size",
				s.names["coefficient"], value, i.ValueStr(row), j.ValueStr(row))
		}
		if w.rows = append(w.rows, int32(row-from)); !column.IsNull(j, row) {
			w.products = append(w.products, int32(row-from))
		}
	}
	s.rows, s.skipped = s.rows+to-from, s.skipped+to-from-len(w.rows)
	if s.held.Load() > maxHeldTerms {
		return fmt.Errorf("terms has more than %d rows: sum those of each pair with GROUP BY, or use fewer scenarios", maxHeldTerms)
	}

	terms := s.extend(len(w.rows))
	if err := w.encode(&s.variables, i, from, to, w.rows); err != nil {
		return err
	}
	for k, row := range w.rows {
		terms[k] = continuous.Term{I: w.codes[k], J: continuous.Linear, Coefficient: coefficients[row]}
	}
	if err := w.encode(&s.variables, j, from, to, w.products); err != nil {
		return err
	}
	for k, next := 0, 0; next < len(w.products); k++ {
		if w.rows[k] == w.products[next] {
			terms[k].J, next = w.codes[next], next+1
		}
	}
	if batch.NumCols() > 3 {
		err = w.encode(&s.scenarios, batch.Column(3), from, to, w.rows)
		for k := range terms {
			terms[k].Scenario = w.codes[k]
		}
	}
	return err
}

// encode leaves the codes of some rows in w.codes.
func (w *termsScratch) encode(d *ids.Dictionary, a arrow.Array, from, to int, rows []int32) error {
	if column.Resize(&w.codes, len(rows)); len(rows) == 0 {
		return nil
	}
	if err := w.ids.Read(a, from, to); err != nil {
		return err
	}
	return d.Encode(w.codes, &w.ids, rows)
}

// extend makes room for n more terms, without ever copying many.
func (s *termsSink) extend(n int) []continuous.Term {
	if len(s.blocks) == 0 || len(s.blocks[len(s.blocks)-1]) >= 2048 {
		s.blocks = append(s.blocks, nil)
	}
	last := &s.blocks[len(s.blocks)-1]
	*last = append(*last, make([]continuous.Term, n)...)
	return (*last)[len(*last)-n:]
}

func (s *termsSink) Merge(other *termsSink) error {
	other.recode(s.variables.Absorb(&other.variables), s.scenarios.Absorb(&other.scenarios))
	s.blocks = append(s.blocks, other.blocks...)
	s.rows, s.skipped = s.rows+other.rows, s.skipped+other.skipped
	return nil
}

func (s *termsSink) recode(variables, scenarios []int32) {
	for _, block := range s.blocks {
		for k := range block {
			t := &block[k]
			if t.I = variables[t.I]; t.J != continuous.Linear {
				t.J = variables[t.J]
			}
			if len(scenarios) > 0 {
				t.Scenario = scenarios[t.Scenario]
			}
		}
	}
}

// heldQuadratic is a quadratic with its variables' ids, in increasing order.
// It has none if every row was skipped.
type heldQuadratic struct {
	continuous.Quadratic
	variables []string
	scenarios int
}

// errIfMatrix explains a failed solve whose source has columns that are named after its variables.
func (s *termsSink) errIfMatrix(q *heldQuadratic) error {
	j, coefficient := s.names["j"], s.names["coefficient"]
	isNumber := func(id string) bool { _, err := strconv.ParseFloat(id, 64); return err == nil }
	if !slices.Contains(q.variables, j) || !slices.Contains(q.variables, coefficient) || !slices.ContainsFunc(q.variables, isNumber) {
		return nil
	}
	return fmt.Errorf("the source looks like a matrix with a column for each variable, such as %q, and not like terms (i, j, coefficient): "+
		"pass (UNPIVOT t ON COLUMNS(* EXCLUDE (%s)) INTO NAME j VALUE coefficient) as a CTE", j, statements.QuoteName(s.names["i"]))
}

func (s *termsSink) prepare(ctx context.Context) (*heldQuadratic, error) {
	return s.quadratic.Get(func() (q *heldQuadratic, err error) {
		if s.skipped > 0 {
			bridge.NoteCounts(ctx, "skipped %d of %d terms that have a NULL outside the column j", s.skipped, s.rows)
		}
		if q = new(heldQuadratic); s.skipped == s.rows {
			return q, nil
		}
		ordered, variables := s.variables.Select(s.variables.Order())
		_, scenarios := s.scenarios.Select(s.scenarios.Order())
		s.recode(variables, scenarios)
		for code := range int32(ordered.Len()) {
			q.variables = append(q.variables, ordered.Text(code))
		}
		terms := make([]continuous.Term, 0, s.rows-s.skipped)
		for k := 0; k < len(s.blocks) && ctx.Err() == nil; k++ {
			terms, s.blocks[k] = append(terms, s.blocks[k]...), nil
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.blocks, q.scenarios = nil, cmp.Or(len(scenarios), 1)
		q.Quadratic, err = continuous.NewQuadratic(ctx, len(q.variables), terms)
		return q, err
	})
}
