// Package parallel runs numbered tasks on the cores that a context allows.
// Callers split work by its size and never by the number of workers, so that
// results do not depend on the thread count.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

type workersKey struct{}

// WithWorkers limits the goroutines that Do uses under the returned context.
func WithWorkers(ctx context.Context, workers int) context.Context {
	return context.WithValue(ctx, workersKey{}, max(1, workers))
}

// Workers is the number of goroutines that Do may use.
func Workers(ctx context.Context) int {
	if workers, ok := ctx.Value(workersKey{}).(int); ok {
		return min(workers, runtime.GOMAXPROCS(0))
	}
	return runtime.GOMAXPROCS(0)
}

// Do calls run for each task in [0, tasks). Calls with the same worker number,
// which is below Workers(ctx), never overlap and so may share scratch space.
// Do returns the error of the lowest failed task or of the context. A panic in
// a task is raised again in the caller, where it can be recovered.
func Do(ctx context.Context, tasks int, run func(worker, task int) error) error {
	workers := min(Workers(ctx), tasks)
	if workers <= 1 {
		for task := 0; task < tasks && ctx.Err() == nil; task++ {
			if err := run(0, task); err != nil {
				return err
			}
		}
		return ctx.Err()
	}

	var (
		next     atomic.Int64
		group    sync.WaitGroup
		outcomes = make([]outcome, workers)
	)
	work := func(worker int) {
		out := &outcomes[worker]
		defer func() {
			if out.panicked = recover(); out.panicked != nil || out.err != nil {
				next.Store(int64(tasks))
			}
		}()
		for out.err == nil && ctx.Err() == nil {
			if out.task = int(next.Add(1)) - 1; out.task >= tasks {
				return
			}
			out.err = run(worker, out.task)
		}
	}
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()

	first := outcome{task: tasks, err: ctx.Err()}
	for _, out := range outcomes {
		if out.panicked != nil {
			panic(out.panicked)
		}
		if out.err != nil && out.task < first.task {
			first = out
		}
	}
	return first.err
}

type outcome struct {
	task     int
	err      error
	panicked any
}

// Ranges calls run on consecutive pieces of [0, n), each at most size long.
// The piece that starts at from has the number from/size.
func Ranges(ctx context.Context, n, size int, run func(worker, from, to int)) error {
	return Do(ctx, (n+size-1)/size, func(worker, task int) error {
		run(worker, task*size, min(n, (task+1)*size))
		return nil
	})
}

// All runs the jobs side by side.
func All(ctx context.Context, jobs ...func() error) error {
	return Do(ctx, len(jobs), func(_, task int) error { return jobs[task]() })
}
