package tests

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
)

// layers lists the folders of each layer, the top one first.
var layers = [][]string{
	{"cmd", "internal/cli", "cluster", "bench", "examples", "tests"},
	{"ext"},
	{"udf", "sql"},
	{"internal/call"},
	{"arrowio", "internal/ingest", "internal/files"},
	{"solver"},
	{"internal/base"},
}

// onlyFrom lists the imports that belong to some folders alone.
var onlyFrom = map[string][]string{
	"C":                 {"udf/internal/capi"},
	"github.com/duckdb": slices.Concat(layers[:3]...),
	"github.com/apache": slices.Concat(layers[:5]...),
}

func within(path string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(path+"/", folder+"/") })
}

func layerOf(path string) int {
	return slices.IndexFunc(layers, func(folders []string) bool { return within(path, folders...) })
}

func TestNoImportRunsUpwards(t *testing.T) {
	root, files := reference.Checkout(), 0
	err := fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		if files++; layerOf(path) < 0 {
			t.Errorf("%s is in no layer", path)
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, path), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported := strings.Trim(spec.Path.Value, `"`)
			if ours, found := strings.CutPrefix(imported, "github.com/duckwolfe/duckwolfe/"); found && layerOf(ours) < layerOf(path) {
				t.Errorf("%s imports %s, which is in a layer above it", path, ours)
			}
			for prefix, folders := range onlyFrom {
				if within(imported, prefix) && !within(path, folders...) {
					t.Errorf("%s imports %s, which only %v may", path, imported, folders)
				}
			}
		}
		return nil
	})
	if err != nil || files < 100 {
		t.Errorf("read %d files: %v", files, err)
	}
}
