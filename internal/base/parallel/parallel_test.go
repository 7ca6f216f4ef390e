package parallel

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
)

func TestRangesCoverEachIndexOnce(t *testing.T) {
	for _, workers := range []int{1, 4} {
		seen := make([]int, 1003)
		err := Ranges(WithWorkers(t.Context(), workers), len(seen), 10, func(_, from, to int) {
			for i := from; i < to; i++ {
				seen[i]++
			}
		})
		if err != nil || slices.Min(seen) != 1 || slices.Max(seen) != 1 {
			t.Errorf("%d workers: error %v, visits from %d to %d", workers, err, slices.Min(seen), slices.Max(seen))
		}
	}
}

func TestLowestFailedTaskIsReported(t *testing.T) {
	err := Do(t.Context(), 100, func(_, task int) error {
		if task >= 40 {
			return fmt.Errorf("task %d", task)
		}
		return nil
	})
	if err == nil || err.Error() != "task 40" {
		t.Errorf("got %v, want task 40", err)
	}
}

func TestPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if got := recover(); got != "boom" {
			t.Errorf("recovered %v, want boom", got)
		}
	}()
	_ = Do(t.Context(), 100, func(_, _ int) error { panic("boom") })
}

func TestCancelledContextRunsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	err := Do(ctx, 10, func(_, _ int) error { return errors.New("ran") })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
