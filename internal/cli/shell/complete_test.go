package shell

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
)

func TestTabListsOnlyPermittedFolders(t *testing.T) {
	allowed, other := t.TempDir(), t.TempDir()
	s := new(session)
	if err := s.use(t.Context(), "", false, "SET allowed_directories = ["+statements.Quote(allowed)+"]; SET enable_external_access = false"); err != nil {
		t.Fatal(err)
	}
	defer s.db.Close()
	for folder, want := range map[string]int{allowed: 1, other: 0} {
		if err := os.WriteFile(filepath.Join(folder, "job.sql"), nil, 0o666); err != nil {
			t.Fatal(err)
		}
		if _, choices := s.candidates(t.Context(), ".read "+folder+"/"); len(choices) != want {
			t.Errorf("got %q, want %d", choices, want)
		}
	}
}
