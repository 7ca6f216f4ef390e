package training

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// Schema is what a scan has learnt of its source's features and classes. It can
// be sent to another process with encoding/gob.
type Schema struct {
	Sources []source
	Keys    []key
	Classes []class
}

func (s *Scan) schema() Schema {
	s.mu.Lock()
	defer s.mu.Unlock()
	return Schema{slices.Clone(s.sources), slices.Clone(s.keys), slices.Clone(s.classes)}
}

// Schema lists the features in the order of Sample.Finish.
func (s *Scan) Schema() Schema {
	schema := s.schema()
	slices.SortFunc(schema.Keys, compareKeys)
	return schema
}

// Follow makes a new scan number its features as in a schema, so that sums over
// the Rows of its pages apply to a model fitted under that schema.
func (s *Scan) Follow(schema Schema) error {
	_, _, err := s.adopt(schema)
	return err
}

// Rows shows the usable rows of a page, until it is released.
func (s *Scan) Rows(p *Page) fit.Rows { return s.appendRows(fit.Rows{}, p, 0, len(p.skip)) }

// adopt learns another scan's schema, and gives the codes here of its keys and classes.
func (s *Scan) adopt(schema Schema) (keys, classes []int, err error) {
	for _, c := range schema.Classes {
		code, _, err := s.addClass(c)
		if err != nil {
			return nil, nil, err
		}
		classes = append(classes, code)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.adoptSources(schema.Sources); err != nil {
		return nil, nil, err
	}
	for _, k := range schema.Keys {
		local, err := s.sources[k.Source].keys.Add(k.Text)
		if err != nil {
			return nil, nil, err
		}
		keys = append(keys, s.codesOf(k.Source)[local])
	}
	return keys, classes, nil
}

// adoptSources checks feature columns against those already known. The caller holds mu.
func (s *Scan) adoptSources(sources []source) error {
	if s.sources == nil {
		for _, other := range sources {
			s.sources = append(s.sources, source{Name: other.Name, Kind: other.Kind, Width: other.Width})
			if other.Kind == category {
				s.sources[len(s.sources)-1].words = s.newVocabulary()
			}
		}
	}
	if sources != nil && len(sources) != len(s.sources) {
		return fmt.Errorf("some rows have %d feature columns and others %d", len(s.sources), len(sources))
	}
	for i, other := range sources {
		known := &s.sources[i]
		if naming.Fold(known.Name) != naming.Fold(other.Name) || known.Kind != other.Kind || known.Width != other.Width && min(known.Width, other.Width) >= 0 {
			return fmt.Errorf("the feature column %q differs in name, type or length from one part of the source to another", known.Name)
		}
		known.Width = max(known.Width, other.Width)
	}
	return nil
}

// savedSample is a sample on its way to another process.
type savedSample struct {
	Sample        int
	Seed          uint64
	Schema        Schema
	Rows, Skipped int
	Passing       bool
	Held          store
}

// MarshalBinary saves the sample, for Scan.Load. Options.Sample must be above 0.
func (s *Sample) MarshalBinary() ([]byte, error) {
	if s.scan.Sample == 0 {
		return nil, errors.New("only a sample of a given size can be saved")
	}
	saved := savedSample{s.scan.Sample, s.scan.Seed, s.scan.schema(), s.Rows, s.Skipped, s.scan.passing.Load(), store{}}
	if saved.Passing {
		s.prune()
	}
	for _, r := range s.held {
		saved.Held.Width = r.store.Width
		saved.Held.add(r.store, r.row)
	}
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(saved)
	return data.Bytes(), err
}

// Load reads a saved sample into this scan, so that it can merge with the scan's own.
func (s *Scan) Load(data []byte) (*Sample, error) {
	var saved savedSample
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&saved); err != nil {
		return nil, fmt.Errorf("reading a saved sample: %w", err)
	}
	if saved.Sample != s.Sample || saved.Seed != s.Seed {
		return nil, errors.New("a saved sample has another size or seed")
	}
	keys, classes, err := s.adopt(saved.Schema)
	if err != nil {
		return nil, err
	}
	p := &Page{store: saved.Held, skip: make([]bool, len(saved.Held.Headers))}
	for i, feature := range p.Features {
		p.Features[i] = int32(p.Width + keys[int(feature)-p.Width])
	}
	for i := 0; i < len(p.Headers) && s.Classify; i++ {
		p.Headers[i].Target = float64(classes[int(p.Headers[i].Target)])
	}
	if saved.Passing {
		s.passing.Store(true)
	}
	sample := s.NewSample()
	sample.Add(p, 0, len(p.skip))
	sample.Rows, sample.Skipped = saved.Rows, saved.Skipped
	return sample, s.charge(p)
}
