package batch

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/files/atomicfile"
	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
)

// inputs is every file that a job reads.
type inputs struct {
	patterns []pattern
	paths    []string // what the patterns match
	named    []string // the other files that the job names
	bySize   map[int64][]knownFile
	folders  map[string]bool // of paths, free of links
}

type knownFile struct {
	path string
	info os.FileInfo
}

// pattern is an --input, split where its wildcards start.
type pattern struct {
	text   string
	folder string
	rest   []string
}

// anyFile lets tabular list every folder. Whether a file can be read shows when the job runs.
type anyFile struct{}

func (anyFile) Open(string) (io.ReadCloser, error) { return nil, os.ErrNotExist }

func findInputs(patterns []string, j *job) (*inputs, error) {
	in := &inputs{bySize: map[int64][]knownFile{}, folders: map[string]bool{}}
	for _, text := range patterns {
		paths, err := tabular.Glob(anyFile{}, text)
		if err != nil {
			return nil, fmt.Errorf("--input: %w", err)
		}
		in.patterns, in.paths = append(in.patterns, splitPattern(text, paths)), append(in.paths, paths...)
	}
	slices.Sort(in.paths)
	in.paths = slices.Compact(in.paths)
	for _, text := range j.texts() {
		// A bare * or a regular expression is not meant as a path.
		if extension := filepath.Ext(text); len(extension) > 1 && !tabular.HasWildcard(extension) && !tabular.IsRemote(text) {
			paths, _ := tabular.Glob(anyFile{}, text)
			in.named = append(in.named, paths...)
		}
	}
	for _, path := range slices.Concat(in.paths, in.named, []string{j.job}) {
		if info, err := os.Stat(path); err == nil {
			in.bySize[info.Size()] = append(in.bySize[info.Size()], knownFile{path, info})
		}
	}
	for _, path := range in.paths {
		if folder, err := atomicfile.Resolve(filepath.Dir(path)); err == nil {
			in.folders[folder] = true
		}
	}
	return in, nil
}

func splitPattern(text string, matches []string) pattern {
	parts := strings.Split(tabular.ExpandHome(text, ""), "/")
	fixed := 0
	for fixed < len(parts)-1 && (!tabular.HasWildcard(parts[fixed]) || strings.HasPrefix(matches[0], strings.Join(parts[:fixed+1], "/")+"/")) {
		fixed++
	}
	return pattern{text, strings.Join(append(parts[:fixed:fixed], "."), "/"), parts[fixed:]}
}

// protect refuses an output that is an input, or that the next run would take for one.
func (in *inputs) protect(output string) error {
	if info, err := os.Stat(output); err == nil {
		for _, input := range in.bySize[info.Size()] {
			if os.SameFile(info, input.info) {
				return fmt.Errorf("the output %q would overwrite the input %q: choose another --output", output, input.path)
			}
		}
	}
	target, err := atomicfile.Resolve(output)
	if err != nil {
		return err
	}
	folder, err := atomicfile.Resolve(filepath.Dir(output))
	if err != nil {
		return err
	}
	for _, p := range in.patterns {
		if in.wouldMatch(p, target) || in.wouldMatch(p, filepath.Join(folder, filepath.Base(output))) {
			return fmt.Errorf("the output %q matches --input %q, so the next run would read it: choose another --output", output, p.text)
		}
	}
	return nil
}

func (in *inputs) wouldMatch(p pattern, resolved string) bool {
	// A wildcard may lead through a link to any folder.
	if len(p.rest) > 1 && in.folders[filepath.Dir(resolved)] && tabular.Match(p.rest[len(p.rest)-1:], []string{filepath.Base(resolved)}) {
		return true
	}
	folder, err := atomicfile.Resolve(p.folder)
	if err != nil {
		return false
	}
	relative, _ := filepath.Rel(folder, resolved)
	return isWithin(folder, resolved) && tabular.Match(p.rest, strings.Split(filepath.ToSlash(relative), "/"))
}

// relative gives an input's path below the folder that the patterns start
// from, which stays the same when more files arrive.
func (in *inputs) relative(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	root := filepath.Dir(path)
	for _, p := range in.patterns {
		folder, err := filepath.Abs(p.folder)
		if err != nil {
			return "", err
		}
		for root != filepath.Dir(root) && !isWithin(root, folder) {
			root = filepath.Dir(root)
		}
	}
	return filepath.Rel(root, path)
}

func isWithin(folder, path string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}
