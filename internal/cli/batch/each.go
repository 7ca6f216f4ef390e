package batch

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// task is one file of an --each run.
type task struct {
	input, output string
	name          string // the output below its folder
}

func runEach(ctx context.Context, j *job, in *inputs, folder string, log *logger) error {
	if info, err := os.Stat(folder); err == nil && !info.IsDir() {
		return fmt.Errorf("with --each, --output is a folder, but %q is a file: choose another", folder)
	}
	tasks, err := planTasks(in, folder, j.extension())
	if err != nil {
		return err
	}
	s, err := newState(ctx, folder, j, in.named)
	if err != nil {
		return err
	}
	var written, skipped int
	var failed []string
	for _, t := range tasks {
		ran, err := t.run(ctx, j, s, log)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			log.printf("%s: Error: %v", t.input, err)
			failed = append(failed, t.input)
		case ran:
			written++
		default:
			skipped++
		}
	}
	log.printf("%s: %d written, %d skipped as unchanged, %d failed", counted(int64(len(tasks)), "file"), written, skipped, len(failed))
	if len(failed) > 0 {
		return fmt.Errorf("the job failed on %s", strings.Join(failed, ", "))
	}
	return nil
}

// planTasks checks every output before any is written.
func planTasks(in *inputs, folder, extension string) (tasks []task, err error) {
	writers := map[string]string{}
	for _, input := range in.paths {
		name, err := in.relative(input)
		if err != nil {
			return nil, err
		}
		name = strings.TrimSuffix(strings.TrimSuffix(name, ".gz"), ".zst")
		name = strings.TrimSuffix(name, filepath.Ext(name)) + "." + extension
		t := task{input: input, output: filepath.Join(folder, name), name: filepath.ToSlash(name)}
		if other, taken := writers[name]; taken {
			return nil, fmt.Errorf("%q and %q would both be written to %q: rename one, or narrow --input", other, input, t.output)
		}
		if err := in.protect(t.output); err != nil {
			return nil, err
		}
		writers[name], tasks = input, append(tasks, t)
	}
	return tasks, nil
}

// run reports whether there was anything to do.
func (t task) run(ctx context.Context, j *job, s *state, log *logger) (bool, error) {
	// Hashing first means that an input that changes during the run is run again.
	input, err := hashFile(ctx, t.input)
	if err != nil {
		return false, err
	}
	if done, err := s.isDone(ctx, t, input); done || err != nil {
		return false, err
	}
	rows, err := j.run(ctx, []string{t.input}, t.output, &notices{log: log, prefix: t.input + ": "})
	if err != nil {
		return false, err
	}
	log.printf("%s: wrote %s to %s", t.input, counted(rows, "row"), t.output)
	return true, s.markDone(ctx, t, input)
}
