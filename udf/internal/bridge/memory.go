package bridge

import (
	"fmt"
	"runtime"
	"runtime/metrics"
	"strconv"
	"strings"
	"sync/atomic"
)

// memoryGuard refuses a scan before the rows that it holds exhaust the machine.
// Each solve's cap is fixed, so that answers repeat anywhere; this covers small
// machines, and the sum over groups and threads. DuckDB cannot count Go's heap,
// so the guard watches it against DuckDB's own limit.
type memoryGuard struct {
	limit, baseline float64
	batches         atomic.Int64
}

// A low memory_limit is meant to make DuckDB spill, which we cannot.
const leastMemoryLimit = 2 << 30

// newMemoryGuard takes memory_limit as DuckDB prints it, such as "18.6 GiB".
func newMemoryGuard(setting string) *memoryGuard {
	number, unit, _ := strings.Cut(setting, " ")
	size, _ := strconv.ParseFloat(number, 64) // anything else gets the least limit
	size *= map[string]float64{"GiB": 1 << 30, "TiB": 1 << 40, "PiB": 1 << 50}[unit]
	return &memoryGuard{limit: max(leastMemoryLimit, size), baseline: heapBytes("/gc/heap/live:bytes")}
}

func heapBytes(metric string) float64 {
	sample := []metrics.Sample{{Name: metric}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}

// check is called for each batch. Solving takes as much again as the rows do,
// so they may have 40% of the limit.
func (g *memoryGuard) check() error {
	const every, inUse = 8, "/memory/classes/heap/objects:bytes"
	if g.batches.Add(1)%every != 0 || heapBytes(inUse)-g.baseline < 0.5*g.limit {
		return nil
	}
	if runtime.GC(); heapBytes(inUse)-g.baseline < 0.4*g.limit {
		return nil
	}
	return fmt.Errorf("the rows need more than 40%% of the memory limit of %.1f GiB: pass sample := n to hold fewer, or raise memory_limit",
		g.limit/(1<<30))
}
