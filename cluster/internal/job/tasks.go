package job

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/cluster/internal/flow"
	"github.com/duckwolfe/duckwolfe/cluster/internal/shards"
)

// A task is a run of row groups that one worker reads. Tasks follow from the
// input alone, and every pass reads the same ones.
type task struct {
	Parts []part
	// InputRows counts the rows of all tasks.
	InputRows int64
}

// part is some consecutive row groups of a file.
type part struct {
	File       string
	Size       int64
	FirstGroup int
	GroupRows  []int64
	// Position is that of its first row in the whole input, from 1 as row_number() counts.
	Position int64
}

const (
	taskRows = 1 << 22
	// taskLevels of merging, and the step after them, take in mostTasks.
	taskLevels = 2
	mostTasks  = fanIn * fanIn * fanIn
	tasksStep  = "tasks"
)

func (j *job) taskSteps() []flow.Step {
	return []flow.Step{
		{Name: "list", Do: j.list},
		{Name: "footers", From: "list", Do: j.readFooters},
		{Name: tasksStep, From: "footers", Do: j.deal},
	}
}

func (j *job) list(ctx context.Context, call *flow.Call) error {
	const filesPerKey = 16
	files, err := shards.List(ctx, j.Input)
	for i, name := range files {
		call.Send(i/filesPerKey, []byte(name))
	}
	return err
}

func (j *job) readFooters(ctx context.Context, call *flow.Call) error {
	var files []part
	for _, name := range call.Messages {
		f, err := j.open(ctx, string(name))
		if err != nil {
			return err
		}
		f.Close()
		files = append(files, part{File: f.Name, Size: f.Size, GroupRows: f.GroupRows})
	}
	call.Send(0, encode(files))
	return nil
}

func (j *job) open(ctx context.Context, name string) (*shards.File, error) {
	f, err := shards.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	if err := f.Match(j.first); err != nil {
		f.Close()
		return nil, err
	}
	flow.Count(ctx, FooterBytes, f.BytesRead())
	return f, nil
}

// deal cuts the row groups into tasks with about equally many rows.
func (j *job) deal(ctx context.Context, call *flow.Call) error {
	var (
		files []part
		rows  int64
	)
	for _, message := range call.Messages {
		more, err := decode[[]part](message)
		if err != nil {
			return err
		}
		files = append(files, more...)
	}
	for _, file := range files {
		for _, n := range file.GroupRows {
			rows += n
		}
	}
	flow.Count(ctx, RowsRead, rows)

	tasks := make([][]part, cmp.Or(j.tasks, int(min(rows/taskRows+1, mostTasks))))
	before := int64(0)
	for _, file := range files {
		for group, n := range file.GroupRows {
			parts := &tasks[before*int64(len(tasks))/(rows+1)]
			if len(*parts) == 0 || group == 0 {
				*parts = append(*parts, part{File: file.File, Size: file.Size, FirstGroup: group, Position: before + 1})
			}
			last := &(*parts)[len(*parts)-1]
			last.GroupRows, before = append(last.GroupRows, n), before+n
		}
	}
	for key, parts := range tasks {
		if parts != nil || key == 0 { // even an empty input has an output
			call.Send(key, encode(task{parts, rows}))
		}
	}
	return nil
}

// read passes visit each batch of a task, with the position of its first row.
func (j *job) read(ctx context.Context, key int, t task, visit func(batch arrow.RecordBatch, position int64) error) error {
	if key == 0 {
		flow.Count(ctx, Passes, 1)
	}
	for _, p := range t.Parts {
		if err := j.readPart(ctx, p, visit); err != nil {
			return err
		}
	}
	return nil
}

func (j *job) readPart(ctx context.Context, p part, visit func(arrow.RecordBatch, int64) error) error {
	f, err := j.open(ctx, p.File)
	if err != nil {
		return err
	}
	defer f.Close()
	end := p.FirstGroup + len(p.GroupRows)
	if f.Size != p.Size || end > len(f.GroupRows) || !slices.Equal(f.GroupRows[p.FirstGroup:end], p.GroupRows) {
		return fmt.Errorf("%q changed while the job ran: run it again", p.File)
	}
	footer, position := f.BytesRead(), p.Position
	for group := p.FirstGroup; group < end && err == nil; group++ {
		err = f.Read(ctx, group, j.columns, func(batch arrow.RecordBatch) error {
			position += batch.NumRows()
			return visit(batch, position-batch.NumRows())
		})
	}
	flow.Count(ctx, ColumnBytes, f.BytesRead()-footer)
	return err
}
