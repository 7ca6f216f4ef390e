package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantOnly(t *testing.T, path, content string) {
	t.Helper()
	data, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if string(data) != content || len(entries) != 1 {
		t.Errorf("got %q among %v, want only %q", data, entries, content)
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	path, full := filepath.Join(t.TempDir(), "new", "folder", "x"), errors.New("disk full")
	must(t, WriteFile(path, []byte("old")))
	err := Write(path, func(draft string) error { return errors.Join(os.WriteFile(draft, []byte("ha"), 0o666), full) })
	if !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
	wantOnly(t, path, "old")
}

func TestWhatAKillLeftIsCleared(t *testing.T) {
	folder := t.TempDir()
	must(t, os.Mkdir(filepath.Join(folder, ".x.partial"), 0o777))
	for _, name := range []string{"draft", "lock"} {
		must(t, os.WriteFile(filepath.Join(folder, ".x.partial", name), []byte("left"), 0o666))
	}
	must(t, WriteFile(filepath.Join(folder, "x"), []byte("new")))
	wantOnly(t, filepath.Join(folder, "x"), "new")
}

func TestSecondWriterIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x")
	must(t, Write(path, func(draft string) error {
		must(t, os.WriteFile(draft, []byte("first"), 0o666))
		if err := WriteFile(path, []byte("second")); !errors.Is(err, errBusy) {
			t.Errorf("got %v", err)
		}
		return nil
	}))
	wantOnly(t, path, "first")
}

func TestLinksAndPermissionsAreKept(t *testing.T) {
	target := filepath.Join(t.TempDir(), "target")
	t.Chdir(t.TempDir())
	must(t, os.Symlink(target, "link"))
	must(t, WriteFile("link", []byte("old")))
	must(t, os.Chmod(target, 0o600))
	must(t, WriteFile("link", []byte("new")))
	wantOnly(t, target, "new")
	if info, err := os.Stat(target); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v", info, err)
	}
}
