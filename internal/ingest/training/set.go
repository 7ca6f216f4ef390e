package training

import (
	"context"
	"maps"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// Summary describes the rows behind a fit.
type Summary struct {
	// Features names the weights. Classes is the negative and the positive class, all of many, or nil.
	Features, Classes []string
	// Codings lies beside Features if the rows were encoded. That left out the
	// columns of IDs, and the Empty ones, which have only NULLs.
	Codings    []Coding
	IDs, Empty []string
	// Rows counts the source's rows, with the Skipped ones that had a NULL.
	Rows, Skipped, Held int
}

// Sampled says that some usable rows are not held.
func (s *Summary) Sampled() bool { return s.Held < s.Rows-s.Skipped }

// Finish ends a sample. The rows come in a seeded order that depends on their
// values alone, not on how they arrived.
func (s *Sample) Finish(ctx context.Context) (rows fit.Rows, summary Summary, err error) {
	if s.stopWaiting(); s.scan.passing.Load() {
		s.prune()
	}
	if err = s.shuffle(ctx); err != nil {
		return rows, summary, err
	}
	if n := s.scan.Sample; n > 0 && len(s.held) > n {
		s.held = s.held[:n]
	}
	summary = Summary{Rows: s.Rows, Skipped: s.Skipped, Held: len(s.held)}
	if len(s.held) == 0 {
		return rows, summary, nil
	}
	var e *encoding
	if s.scan.Encode {
		if e, err = s.encode(ctx); err != nil {
			return rows, summary, err
		}
	}
	if s.held[0].store.Ends != nil {
		hugepages.Reclaim(rowBytes * len(s.held)) // what sorting took
	}
	codes := s.codes()
	if err = s.scan.describe(&summary, codes, e); err != nil {
		return rows, summary, err
	}
	var sign float64
	if summary.Classes, sign, err = s.scan.labels(); err != nil {
		return rows, summary, err
	}
	if rows, err = s.gather(ctx, codes, sign); err == nil && s.scan.ManyClasses {
		summary.Classes = s.scan.numberClasses(rows.Target)
	}
	s.held, s.own = nil, nil
	hugepages.Reclaim(rowBytes * len(rows.Packed))
	return rows, summary, err
}

// shuffle sorts the rows by hash, where each copy of a row has a hash of its own.
func (s *Sample) shuffle(ctx context.Context) error {
	if err := sortMany(ctx, s.held); err != nil {
		return err
	}
	copied, last, copies := false, uint64(0), uint64(0)
	for i := range s.held {
		if r := &s.held[i]; i > 0 && r.key == last {
			copies++
			r.key, copied = ids.Mix(last^ids.Mix(copies)), true
		} else {
			last, copies = r.key, 0
		}
	}
	if !copied {
		return nil
	}
	return sortMany(ctx, s.held)
}

// codes lists the keys that become features.
func (s *Sample) codes() []int {
	if s.held[0].store.Ends == nil {
		return nil
	}
	if !s.scan.Grouped && !s.scan.Encode {
		return s.scan.allCodes()
	}
	used := map[int]bool{}
	for _, r := range s.held {
		for _, feature := range r.store.entries(r.row).Features {
			used[int(feature)-r.store.Width] = true
		}
	}
	return slices.Collect(maps.Keys(used))
}

// renumbering gives a function that turns the codes in some entries into the
// features that they have in a list.
func renumbering(codes []int, width int) func([]int32) {
	if len(codes) == 0 || slices.Max(codes) > 8*len(codes) { // a small group among many keys
		features := make(map[int]int, len(codes))
		for place, code := range codes {
			features[code] = width + place
		}
		return func(entries []int32) {
			for i, entry := range entries {
				entries[i] = int32(features[int(entry)-width])
			}
		}
	}
	features := make([]int, slices.Max(codes)+1)
	for place, code := range codes {
		features[code] = width + place
	}
	return func(entries []int32) {
		for i, entry := range entries {
			entries[i] = int32(features[int(entry)-width])
		}
	}
}

// gather lays the rows out in their order. Wide dense rows stay where they are,
// unless they will be read so often that it pays to move them.
func (s *Sample) gather(ctx context.Context, codes []int, sign float64) (fit.Rows, error) {
	const narrow, pageWide, piece = 32, 512, 1 << 14
	n, first := len(s.held), s.held[0].store
	width := first.Width
	rows := fit.Rows{Features: width + len(codes), Target: make([]float64, n)}
	var packed []float64
	if width > 0 {
		if rows.Dense = make([][]float64, n); width <= narrow {
			packed = hugepages.Make[float64](n * width)
		}
	}
	if first.Ends != nil {
		rows.Packed = make([]fit.SparseRow, n)
	}
	if s.scan.Weight != "" {
		rows.Weight = make([]float64, n)
	}
	if s.scan.Folded {
		rows.Fold = make([]uint64, n)
	}
	renumber := renumbering(codes, width)
	err := parallel.Ranges(ctx, n, piece, func(_, from, to int) {
		// Short loops let the processor wait for many scattered rows at once.
		refs := s.held[from:to]
		for i, r := range refs {
			if rows.Target[from+i] = r.header().Target; rows.Weight != nil {
				rows.Weight[from+i] = r.header().Weight
			}
		}
		for i := from; i < to && rows.Fold != nil; i++ {
			rows.Fold[i] = s.held[i].header().Fold
		}
		for i := from; i < to && s.scan.Classify && !s.scan.ManyClasses; i++ {
			rows.Target[i] = signed(rows.Target[i], sign)
		}
		for i := from; i < to && width > 0; i++ {
			if rows.Dense[i] = s.held[i].store.dense(s.held[i].row); packed != nil {
				rows.Dense[i] = append(packed[i*width:i*width:(i+1)*width], rows.Dense[i]...)
			}
		}
		if rows.Packed != nil {
			renumber(gatherSparse(rows.Packed[from:to], refs))
		}
	})
	if err == nil && s.scan.ManyPasses && width > narrow && width < pageWide && n*width > cachedValues {
		err = s.arrange(ctx, rows.Dense)
	}
	return rows, err
}

// gatherSparse copies the features of some rows into one slice, which it returns. Their values stay where they are.
func gatherSparse(rows []fit.SparseRow, refs []ref) []int32 {
	total := 0
	for i, r := range refs {
		rows[i] = r.store.entries(r.row)
		total += len(rows[i].Features)
	}
	features := make([]int32, 0, total)
	for i, row := range rows {
		features = append(features, row.Features...)
		rows[i].Features = features[len(features)-len(row.Features):]
	}
	return features
}
