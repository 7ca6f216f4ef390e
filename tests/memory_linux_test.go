package tests

import (
	"fmt"
	"os"
	"runtime/debug"
	"testing"
)

// residentBytes counts DuckDB's memory as well as Go's.
func residentBytes(t *testing.T) int {
	settledHeap()
	debug.FreeOSMemory()
	var size, pages int
	if _, err := fmt.Sscan(string(readFile(t, "/proc/self/statm")), &size, &pages); err != nil {
		t.Fatal(err)
	}
	return pages * os.Getpagesize()
}

func TestMemoryStaysFlatOverManyQueries(t *testing.T) {
	if os.Getenv("DUCKWOLFE_LONG") == "" {
		t.Skip("set DUCKWOLFE_LONG=1 to run it")
	}
	db := openPool(t)
	mixQueries(t, db, 500)
	heap, resident := settledHeap(), residentBytes(t)
	mixQueries(t, db, 2000)
	heapAfter, residentAfter := settledHeap(), residentBytes(t)
	t.Logf("heap %d to %d KB, resident %d to %d KB", heap>>10, heapAfter>>10, resident>>10, residentAfter>>10)
	if heapAfter > heap+512<<10 || residentAfter > resident+24<<20 {
		t.Error("memory grew")
	}
}
