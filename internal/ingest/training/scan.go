// Package training turns Arrow batches into the rows of package fit, and applies
// a saved model to them. It has no cgo.
//
// A [Scan] decodes batches into pages, on any number of goroutines. Each
// goroutine adds its pages to a [Sample] or a [Stream], and these merge.
package training

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
)

// Options say how rows are read and how many are held.
type Options struct {
	// Target and Weight are the user's names for those columns.
	Target, Weight string
	// Folded says that the batches have folds.
	Folded bool
	// Features lists the feature columns. Nil means every numeric one.
	Features []string
	// Encode makes features of text, dates, times and NULLs too.
	Encode bool
	// Classify says that the target holds two classes.
	Classify bool
	// ManyClasses says that it holds any number, which are then numbered from 0 in each group.
	ManyClasses bool
	// Positive, if set, names the positive one of two classes.
	Positive *string
	// Sample, if above 0, is the most rows that a [Sample] keeps. Seed decides which.
	Sample int
	Seed   uint64
	// Streaming says that the pages go to a [Stream].
	Streaming bool
	// ManyPasses says that the held rows will be read some hundred times.
	ManyPasses bool
	// Grouped gives each sample only the MAP keys of its own rows.
	Grouped bool
	// MaxBytes is the most memory for all the rows held. 0 means 4 GiB.
	MaxBytes int
}

// Batch is some source rows, as columns of one length.
type Batch struct {
	Target, Weight arrow.Array // Weight may be nil
	TargetField    arrow.Field
	Fold           arrow.Array // text, or nil
	// Fields and Columns are those among which the features are found.
	Fields  []arrow.Field
	Columns []arrow.Array
	// Positions number the rows of the whole source, each once. Only a sample needs them.
	Positions []int64
}

// Intercept is the feature name of a model's constant term.
const Intercept = "(intercept)"

const mostFeatures = 1 << 24

// Scan is what all the readers of one source share.
type Scan struct {
	Options
	// passing says that pages are reused, so that a sample copies what it keeps.
	passing atomic.Bool
	// level halves the share of the rows that fit in MaxBytes so many times.
	level atomic.Int32
	// copied is the bytes of the rows that samples and streams have copied and still hold.
	copied       atomic.Int64
	spare, pages sync.Pool // decoders, and pages that have passed
	pilot        pilot

	mu      sync.Mutex
	sources []source
	places  []place // nil until the first batch
	ignored []string
	keys    []key // of the sparse features, in the order of arrival
	salts   []uint64
	classes []class
	rows    int
	whole   int     // what counts towards wholeBytes
	bytes   [65]int // of the rows so far, by the level that they last to
	slab    hugepages.Slab[float64]

	couldEncode bool // some of the ignored
}

// source is a feature column.
type source struct {
	Name  string
	Kind  kind
	Width int // its dense features; −1 for a LIST before its first row
	index int

	words *vocabulary // of a category
	keys  ids.Dictionary
	codes []int // for each of keys, its place in Scan.keys
}

// key is one key of one MAP column.
type key struct {
	Source int
	Text   string
}

// NewScan starts reading a source.
func NewScan(options Options) *Scan {
	s := &Scan{Options: options}
	s.MaxBytes, s.Classify = cmp.Or(s.MaxBytes, 4<<30), s.Classify || s.ManyClasses
	s.passing.Store(options.Streaming)
	return s
}

// codesOf numbers the keys of one MAP column among all the sparse features. The caller holds mu.
func (s *Scan) codesOf(sourceIndex int) []int {
	source := &s.sources[sourceIndex]
	for len(source.codes) < source.keys.Len() {
		k := key{sourceIndex, source.keys.Text(int32(len(source.codes)))}
		source.codes = append(source.codes, len(s.keys))
		s.keys, s.salts = append(s.keys, k), append(s.salts, hashText(k.Text, uint64(sourceIndex)))
	}
	return source.codes
}

// rank orders keys by column, then integers by value before the rest by text.
type rank struct {
	group int
	value int64
}

func (k key) rank() rank {
	if value, err := strconv.ParseInt(k.Text, 10, 64); err == nil {
		return rank{2 * k.Source, value}
	}
	return rank{group: 2*k.Source + 1}
}

func (r rank) compare(other rank) int {
	return cmp.Or(r.group-other.group, cmp.Compare(r.value, other.value))
}

func compareKeys(a, b key) int {
	return cmp.Or(a.rank().compare(b.rank()), strings.Compare(a.Text, b.Text))
}

// sortCodes sorts as compareKeys does, but parses each key once.
func sortCodes(codes []int, keys []key) {
	type ranked struct {
		rank
		code int
	}
	all := make([]ranked, len(codes))
	for i, code := range codes {
		all[i] = ranked{keys[code].rank(), code}
	}
	slices.SortFunc(all, func(a, b ranked) int {
		if a.rank != b.rank {
			return a.compare(b.rank)
		}
		return strings.Compare(keys[a.code].Text, keys[b.code].Text)
	})
	for i := range all {
		codes[i] = all[i].code
	}
}

// names gives the names of the dense features and then those of some keys, which
// it sorts into an order that does not depend on their arrival.
func (s *Scan) names(codes []int) ([]string, error) {
	s.mu.Lock()
	sources, keys := slices.Clone(s.sources), s.keys
	s.mu.Unlock()
	var names []string
	for _, source := range sources {
		if source.Kind == number {
			names = append(names, source.Name)
			continue
		}
		for i := range source.Width {
			names = append(names, elementName(source.Name, strconv.Itoa(i+1)))
		}
	}
	sortCodes(codes, keys)
	for _, code := range codes {
		names = append(names, elementName(sources[keys[code].Source].Name, keys[code].Text))
	}
	for _, source := range sources {
		if source.Kind == number && (source.Name == Intercept || strings.HasSuffix(source.Name, "]") && count(names, source.Name) > 1) {
			return nil, fmt.Errorf("the column %q has the name of another weight: rename it", source.Name)
		}
	}
	return names, nil
}

func elementName(column, element string) string { return column + "[" + element + "]" }

func count(names []string, name string) (n int) {
	for _, other := range names {
		if other == name {
			n++
		}
	}
	return n
}

// allCodes lists every key so far.
func (s *Scan) allCodes() []int {
	s.mu.Lock()
	defer s.mu.Unlock()
	codes := make([]int, len(s.keys))
	for i := range codes {
		codes[i] = i
	}
	return codes
}
