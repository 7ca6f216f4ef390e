package training

import (
	"fmt"
	"math"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/zeebo/xxh3"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
)

// Page is a decoded batch, row by row.
type Page struct {
	store
	skip    []bool
	classes []class // at least those of its rows
	keys    int     // the sparse features known when it was decoded
	passing bool
}

type header struct {
	Target, Weight float64 // a class is its code
	// Hash depends on the row's values alone. Lot is random even among equal
	// rows, and a sample keeps the lowest.
	Hash, Lot uint64
	Fold      uint64 // a hash, and 0 for NULL
}

// decoder is the scratch space of one call of Decode.
type decoder struct {
	*Scan
	target, weight view
	features       []view
	widths         []int
	coders         []keyCoder // by feature column
	keyColumn      ids.Column
	listed         []int32
	encoder        *encoder // of a stream, once its pilot has ended
	raw            store
}

// Decode reads a batch. Give the page back with Release.
func (s *Scan) Decode(b *Batch) (*Page, error) {
	if s.copied.Load() > 2*int64(s.MaxBytes) {
		return nil, fmt.Errorf("the groups and threads would hold more than %d MB of rows together: pass a smaller sample := n, or fit fewer groups at once",
			2*s.MaxBytes>>20)
	}
	d, _ := s.spare.Get().(*decoder)
	if d == nil {
		d = &decoder{Scan: s}
	}
	defer s.spare.Put(d)
	p := &Page{}
	if s.passing.Load() {
		if used, ok := s.pages.Get().(*Page); ok {
			p = used
		}
		p.passing = true
	}
	n := b.Target.Len()
	clear(column.Resize(&p.skip, n))
	column.Resize(&p.Headers, n)
	for _, step := range []func(*Page, *Batch) error{d.open, d.measure, d.readHeaders, d.readDense, d.readSparse} {
		if err := step(p, b); err != nil {
			return nil, err
		}
	}
	if s.Streaming && s.Encode {
		return p, d.encodeStreamed(p)
	} else if s.Streaming {
		return p, nil
	}
	d.hash(p, b)
	return p, s.charge(p)
}

// Release ends the caller's use of a page.
func (s *Scan) Release(p *Page) {
	if p.passing {
		s.pages.Put(p)
	}
}

// open points the views at the batch, finds the rows to skip, and checks the rest.
func (d *decoder) open(p *Page, b *Batch) error {
	sources, err := d.sourcesOf(b)
	if err != nil {
		return err
	}
	if d.features == nil {
		d.features = make([]view, len(sources))
	}
	views := make([]*view, 0, len(sources)+2)
	for i, source := range sources {
		views, err = append(views, &d.features[i]), d.readFeature(i, source, b.Columns[source.index])
		if err != nil {
			return err
		}
	}
	if b.Weight != nil {
		if views, err = append(views, &d.weight), d.weight.read(d.Weight, b.Weight); err != nil {
			return fmt.Errorf("the weight column %q: %w", d.Weight, err)
		}
	}
	switch t := b.Target.DataType(); {
	case d.Classify && isText(t):
		d.target.whole, d.target.leaves, d.target.values = b.Target, b.Target, nil
		d.target.markNulls(p.skip, 0)
	case kindOf(t) == number || isUntyped(b.TargetField):
		if views, err = append(views, &d.target), d.target.read(d.Target, b.Target); err != nil {
			return err
		}
	default:
		return fmt.Errorf("the target %q is %s but must be numeric: cast it, or use the loss logistic or squared_hinge for two texts, and softmax for more",
			d.Target, column.TypeName(b.TargetField))
	}
	for _, v := range views {
		v.markNulls(p.skip, 0)
	}
	for _, v := range views {
		least := anyValue
		if v == &d.weight {
			least = 0
		}
		if err := v.check(p.skip, least, b); err != nil {
			return err
		}
	}
	return nil
}

// place is the part of a source that never changes.
type place struct {
	Name  string
	index int
	words *vocabulary
}

func (s *Scan) sourcesOf(b *Batch) (places []place, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.places != nil {
		return s.places, nil
	}
	chosen, err := s.choose(b.Fields)
	if err == nil {
		err = s.adoptSources(chosen)
	}
	if err != nil {
		return nil, err
	}
	for i, source := range chosen {
		s.places = append(s.places, place{source.Name, source.index, s.sources[i].words})
	}
	return s.places, nil
}

// measure finds the width of each column, and refuses a vector of another length.
func (d *decoder) measure(p *Page, b *Batch) error {
	d.mu.Lock()
	d.widths = d.widths[:0]
	for i := range d.sources {
		source := &d.sources[i]
		for row := 0; source.Width < 0 && row < len(p.skip); row++ {
			if !p.skip[row] {
				from, to := d.features[i].span(row)
				source.Width = to - from
			}
		}
		d.widths = append(d.widths, max(0, source.Width))
	}
	d.mu.Unlock()

	p.Width = 0
	for i, width := range d.widths {
		p.Width += width
		v := &d.features[i]
		for row := 0; v.list != nil && v.keys == nil && row < len(p.skip); row++ {
			if p.skip[row] {
				continue
			}
			if from, to := v.span(row); to-from != width {
				return fmt.Errorf("the vectors in %q differ in length, %d and %d, as in the row %s: give them one length, or use a MAP",
					v.name, min(width, to-from), max(width, to-from), b.describe(row))
			}
		}
	}
	return nil
}

func (d *decoder) readHeaders(p *Page, b *Batch) (err error) {
	for row := range p.Headers {
		h := header{Weight: 1}
		if !d.Classify {
			h.Target = d.target.values[row]
		}
		if b.Weight != nil {
			h.Weight = d.weight.values[row]
		}
		if b.Fold != nil && !column.IsNull(b.Fold, row) {
			h.Fold = hashText(b.Fold.ValueStr(row), 0)
		}
		p.Headers[row] = h
	}
	if d.Classify {
		p.classes, err = d.readClasses(p.Headers, b.Target, d.target.values, p.skip)
	}
	return err
}

// hash fills in each row's hash and lot. Codes follow the order of arrival, so
// it hashes the labels and keys behind them.
func (d *decoder) hash(p *Page, b *Batch) {
	d.mu.Lock()
	salts := d.salts
	d.mu.Unlock()
	labels := make([]uint64, len(p.classes))
	for code, c := range p.classes {
		labels[code] = hashText(c.Label, 0)
	}
	seed := ids.Mix(d.Seed)
	chain := seed
	for row := range p.Headers {
		if p.skip[row] {
			continue
		}
		h := &p.Headers[row]
		target := math.Float64bits(h.Target)
		if d.Classify {
			target = labels[int(h.Target)]
		}
		sum := ids.Mix(xxh3.Hash(arrow.GetBytes(p.dense(row))) ^ ids.Mix(target^seed) + math.Float64bits(h.Weight))
		entries, value := p.entries(row), 1.0
		for k, feature := range entries.Features {
			if entries.Values != nil {
				value = entries.Values[k]
			}
			sum = ids.Mix(sum^salts[int(feature)-p.Width]) + math.Float64bits(value)
		}
		h.Hash = ids.Mix(sum + h.Fold)
		// Without positions, the earlier rows of the batch tell equal rows apart.
		if chain += h.Hash | 1; b.Positions != nil {
			chain = seed + uint64(b.Positions[row])*0x9e3779b97f4a7c15
		}
		h.Lot = ids.Mix(chain)
	}
}

// Len is the number of rows, with those that are skipped.
func (p *Page) Len() int { return len(p.skip) }
