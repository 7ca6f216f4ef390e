package training

import (
	"context"
	"errors"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// Stream feeds the pages of one group to a fit.Stream. It serves one goroutine.
type Stream struct {
	scan     *Scan
	question Question
	fit      *fit.Stream

	rows, skipped int
	sign          float64 // the one given so far to the class that came first
	width         int
	waiting       fit.Rows
	met           []bool       // by feature, in a group: the keys that its rows have had
	classes       classNumbers // of softmax
	// If some keys may be free, it has asked about so many, and freed these.
	watches bool
	asked   int
	freed   []int
}

// Add takes rows [from, to) of a page.
func (s *Stream) Add(ctx context.Context, p *Page, from, to int) error {
	rows := s.scan.appendRows(s.waiting, p, from, to)
	s.rows += to - from
	s.skipped += to - from - len(rows.Target)
	if s.waiting = rows; len(rows.Target) == 0 {
		return nil
	}
	if s.fit == nil {
		if err := s.open(rows.Packed != nil); err != nil {
			return err
		}
		s.width = p.Width
	}
	if s.scan.ManyClasses {
		s.classes.number(rows.Target)
	}
	for i := 0; i < len(rows.Packed) && s.scan.Grouped; i++ {
		for _, feature := range rows.Packed[i].Features {
			s.meet(int(feature))
		}
	}
	if err := s.freeKeys(p.keys); err != nil {
		return err
	}
	s.orient(firstSign(p.classes))
	held := s.fit.Held()
	err := s.fit.Add(ctx, rows)
	if more := s.fit.Held() - held; more > 0 {
		s.scan.copied.Add(int64(more * p.bytes(from)))
	}
	return err
}

func (s *Stream) open(sparse bool) error {
	var dense Summary
	if err := s.scan.describe(&dense, nil, s.scan.pilot.encoding.Load()); err != nil {
		return err
	}
	problem, settings, err := s.question(dense.Features)
	if s.watches = sparse && errors.Is(err, ErrUnknownFree) || err == nil && problem.Free != nil; err != nil && !s.watches {
		return err
	}
	positive, negative := func(x float64) bool { return x > 0 }, func(x float64) bool { return x < 0 }
	if sparse && s.scan.Grouped && (problem.Domain == fit.Simplex || slices.ContainsFunc(problem.Lower, positive) || slices.ContainsFunc(problem.Upper, negative)) {
		return errors.New("streamed groups give the MAP keys that they lack the weight 0, which this domain does not allow: use sample := n")
	}
	s.fit, err = fit.NewStream(problem, settings)
	return err
}

func (s *Stream) meet(feature int) {
	for len(s.met) <= feature {
		s.met = append(s.met, false)
	}
	s.met[feature] = true
}

// appendRows shows the usable rows among [from, to), in the memory of an earlier result.
func (s *Scan) appendRows(old fit.Rows, p *Page, from, to int) fit.Rows {
	rows := fit.Rows{Features: p.Width + p.keys, Dense: old.Dense[:0], Packed: old.Packed[:0], Target: old.Target[:0], Weight: old.Weight[:0]}
	sign := firstSign(p.classes)
	for row := from; row < to; row++ {
		if p.skip[row] {
			continue
		}
		h := p.Headers[row]
		if s.Classify && !s.ManyClasses {
			h.Target = signed(h.Target, sign)
		}
		if rows.Target = append(rows.Target, h.Target); s.Weight != "" {
			rows.Weight = append(rows.Weight, h.Weight)
		}
		if p.Width > 0 {
			rows.Dense = append(rows.Dense, p.dense(row))
		}
		if p.Ends != nil {
			rows.Packed = append(rows.Packed, p.entries(row))
		}
	}
	return rows
}

// orient corrects the earlier rows if the guess at their class proves wrong.
func (s *Stream) orient(sign float64) {
	if s.sign == -sign && !s.scan.ManyClasses {
		s.fit.SwapClasses()
	}
	s.sign = sign
}

// Merge takes over another stream of the same scan.
func (s *Stream) Merge(ctx context.Context, other *Stream) error {
	s.rows += other.rows
	s.skipped += other.skipped
	switch {
	case other.fit == nil:
		return nil
	case s.fit == nil:
		other.rows, other.skipped = s.rows, s.skipped
		*s = *other
		return nil
	}
	s.scan.mu.Lock()
	sign := firstSign(s.scan.classes)
	s.scan.mu.Unlock()
	s.orient(sign)
	other.orient(sign)
	for feature, met := range other.met {
		if met {
			s.meet(feature)
		}
	}
	if s.freed = append(s.freed, other.freed...); s.scan.ManyClasses {
		if err := other.fit.RenumberClasses(s.classes.adopt(other.classes.codes)); err != nil {
			return err
		}
	}
	return s.fit.Merge(ctx, other.fit)
}

// Finish ends the stream. If no row was usable the result is empty.
func (s *Stream) Finish(ctx context.Context) (result fit.Result, summary Summary, err error) {
	summary = Summary{Rows: s.rows, Skipped: s.skipped}
	if s.fit == nil {
		return result, summary, nil
	}
	var sign float64
	if summary.Classes, sign, err = s.scan.labels(); err != nil {
		return result, summary, err
	}
	if s.orient(sign); s.scan.ManyClasses {
		if summary.Classes, err = s.sortClasses(); err != nil {
			return result, summary, err
		}
	}
	if result, err = s.fit.Result(ctx); err != nil {
		return result, summary, err
	}
	summary.Held = s.fit.Held()
	return result, summary, s.name(&result, &summary)
}

// name describes a model's features, and puts its weights in their order.
func (s *Stream) name(result *fit.Result, summary *Summary) error {
	features := len(result.Weights) / max(1, len(result.Intercepts))
	var codes []int
	for feature := s.width; feature < features; feature++ {
		if !s.scan.Grouped || feature < len(s.met) && s.met[feature] { // the keys of other groups are 0 here
			codes = append(codes, feature-s.width)
		}
	}
	if err := s.scan.describe(summary, codes, s.scan.pilot.encoding.Load()); err != nil {
		return err
	}
	for _, values := range []*[]float64{&result.Weights, &result.Deviations} {
		var ordered []float64
		for class := range slices.Chunk(*values, max(1, features)) {
			ordered = append(slices.Grow(ordered, s.width+len(codes)), class[:s.width]...)
			for _, code := range codes {
				ordered = append(ordered, class[s.width+code])
			}
		}
		*values = ordered
	}
	return s.checkFreed(summary.Features, codes)
}
