package tests

import (
	"os"
	"strings"
	"testing"
)

func TestTooManyRowsAreRefusedAndASampleIsNot(t *testing.T) {
	if os.Getenv("DUCKWOLFE_LONG") == "" {
		t.Skip("set DUCKWOLFE_LONG=1 to run it")
	}
	db := open(t)
	mustQuery(t, db, "SET memory_limit = '2GiB'; CREATE VIEW ratings AS SELECT i >> 10, i & 1023, i / 7 FROM range(120000000) t(i)")
	if _, err := db.Exec("FROM scg_select(ratings, 1)"); err == nil || !strings.Contains(err.Error(), "pass sample := n") {
		t.Errorf("got %v, want a refusal", err)
	}
	if got := mustQuery(t, db, "SELECT item FROM scg_select(ratings, 1, sample := 100)"); got != "1023" {
		t.Errorf("got %s, want 1023", got)
	}
}
