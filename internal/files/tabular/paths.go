package tabular

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
)

// Files opens files. Its errors match [fs.ErrPermission] where the user may not look.
type Files interface {
	Open(path string) (io.ReadCloser, error)
}

const parquetMagic = "PAR1"

// IsParquet reports whether a file starts as Parquet does.
func IsParquet(files Files, path string) bool {
	file, err := files.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var magic [len(parquetMagic)]byte
	_, err = io.ReadFull(file, magic[:])
	return err == nil && string(magic[:]) == parquetMagic
}

// HasWildcard reports whether a path is a pattern.
func HasWildcard(path string) bool { return strings.ContainsAny(path, "*?[") }

// EscapeWildcards gives the pattern that matches only the path.
var EscapeWildcards = strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]").Replace

// IsRemote reports whether a path is a URL.
func IsRemote(path string) bool { return strings.Contains(path, "://") }

// ErrNoFiles is wrapped by the error for a pattern that matches nothing.
var ErrNoFiles = errors.New("no file matches")

// Glob lists, in order, the files that a pattern matches by DuckDB's rules:
// * ? and [a-z] within a name, and ** for any depth of folders. It looks only
// into the folders that files may read.
func Glob(files Files, pattern string) ([]string, error) {
	if IsRemote(pattern) {
		if strings.Contains(pattern, "*") {
			return nil, fmt.Errorf("%q is a remote pattern of text files: list the files, or pass a view on read_csv", pattern)
		}
		return []string{pattern}, nil
	}
	path, g := ExpandHome(pattern, ""), globber{files: files}
	if HasWildcard(path) {
		g.walk("", strings.Split(path, "/"))
	}
	if len(g.found) == 0 { // brackets may be part of a name
		g.add(path)
	}
	if g.err == nil && len(g.found) == 0 {
		g.err = fmt.Errorf("%w %q", ErrNoFiles, pattern)
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			g.err = fmt.Errorf("%q is a folder: give a pattern, such as %s", pattern, statements.Quote(strings.TrimSuffix(path, "/")+"/**/*.parquet"))
		}
	}
	slices.Sort(g.found)
	return slices.Compact(g.found), g.err
}

// ExpandHome gives a path with forward slashes, and with the home folder for a leading ~.
// An empty home is the system's.
func ExpandHome(path, home string) string {
	if home == "" {
		home, _ = os.UserHomeDir() // without one, the path stays
	}
	if home != "" && strings.HasPrefix(filepath.ToSlash(path), "~/") {
		path = home + path[1:]
	}
	return filepath.ToSlash(path)
}

type globber struct {
	files Files
	found []string
	err   error
}

// allowed asks files about a name that does not exist, so that nothing is opened.
func (g *globber) allowed(folder string) bool {
	file, err := g.files.Open(folder + "duckwolfe-probe")
	if err == nil {
		file.Close()
	} else if errors.Is(err, fs.ErrPermission) && g.err == nil {
		g.err = fmt.Errorf("%w: cannot list the folder %q", fs.ErrPermission, folder+".")
	}
	return g.err == nil
}

func (g *globber) add(path string) {
	info, statErr := os.Stat(path)
	if statErr == nil && !info.IsDir() && !info.Mode().IsRegular() {
		// Opening a pipe would wait, and take rows that cannot be read again.
		if folder, _ := filepath.Split(path); g.allowed(folder) {
			g.err = fmt.Errorf("%q is a pipe or a device, which can be read only once: save it to a file, or pass a table made with read_csv", path)
		}
		return
	}
	file, err := g.files.Open(path)
	if err == nil {
		file.Close()
	}
	switch exists := statErr == nil && !info.IsDir(); {
	case errors.Is(err, fs.ErrPermission):
		g.err = err
	case exists:
		g.found = append(g.found, path)
	}
}

// walk matches the rest of a pattern under a folder, which is "" or ends in a slash.
func (g *globber) walk(folder string, parts []string) {
	part, rest := parts[0], parts[1:]
	descend := func(name string) {
		if len(rest) == 0 {
			g.add(folder + name)
		} else {
			g.walk(folder+name+"/", rest)
		}
	}
	if !HasWildcard(part) {
		descend(part)
		return
	}
	if !g.allowed(folder) {
		return
	}
	if info, err := os.Stat(folder + "."); err != nil || !info.IsDir() {
		return
	}
	entries, err := os.ReadDir(folder + ".")
	if err != nil {
		g.err = err
		return
	}
	if part == "**" && len(rest) > 0 {
		g.walk(folder, rest)
	}
	for _, entry := range entries {
		switch {
		case part == "**" && entry.IsDir():
			g.walk(folder+entry.Name()+"/", parts)
		case (part != "**" || len(rest) == 0) && matchName(part, entry.Name()):
			descend(entry.Name())
		}
	}
}

func matchName(pattern, name string) bool {
	matched, _ := filepath.Match(strings.ReplaceAll(pattern, "[!", "[^"), name) // a bad pattern matches nothing
	return matched
}

// Match reports whether a pattern would match a file, if that file existed.
// Both are split at their slashes.
func Match(pattern, path []string) bool {
	switch {
	case len(pattern) == 0 || len(path) == 0:
		return len(pattern) == len(path)
	case pattern[0] == "**":
		return Match(pattern[1:], path) || len(pattern) == 1 || Match(pattern, path[1:])
	}
	return (pattern[0] == path[0] || matchName(pattern[0], path[0])) && Match(pattern[1:], path[1:])
}
