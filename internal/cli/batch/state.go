package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/zeebo/xxh3"

	"github.com/duckwolfe/duckwolfe/internal/files/atomicfile"
)

// stateFormat is the version of record and of what its hashes cover. A release
// that changes either must count it up, and go on reading the older ones.
const stateFormat = 1

// record says how one output was made. Each is a file of its own, so a kill
// can lose no more than the last one. The hashes are XXH3-128.
type record struct {
	Format int    `json:"format"`
	Name   string `json:"name"`
	Job    string `json:"job"`
	Input  string `json:"input"`
	Output string `json:"output"`
}

// state is what an output folder remembers of --each runs.
type state struct {
	folder string
	job    string
}

func newState(ctx context.Context, outputs string, j *job, named []string) (*state, error) {
	parts := []any{j.statements, j.variables, j.read}
	if j.format == excelFormat { // the others show in the output's name
		parts = append(parts, j.format)
	}
	for _, path := range named {
		hash, err := hashFile(ctx, path)
		if err != nil {
			return nil, err
		}
		parts = append(parts, path, hash)
	}
	// fmt sorts a map's keys.
	return &state{filepath.Join(outputs, ".duckwolfe"), hashText(fmt.Sprintf("%q", parts))}, nil
}

func (s *state) path(t task) string { return filepath.Join(s.folder, hashText(t.name)+".state") }

// isDone is false for a record that is missing or damaged, since running again is safe.
func (s *state) isDone(ctx context.Context, t task, input string) (bool, error) {
	var r record
	if data, err := os.ReadFile(s.path(t)); err == nil {
		_ = json.Unmarshal(data, &r)
	}
	if r.Format > stateFormat {
		return false, fmt.Errorf("%q is from a newer release of duckwolfe: upgrade, or remove %q to run every file again", s.path(t), s.folder)
	}
	if r.Job != s.job || r.Input != input {
		return false, nil
	}
	output, err := hashFile(ctx, t.output)
	return err == nil && output == r.Output, nil
}

func (s *state) markDone(ctx context.Context, t task, input string) error {
	output, err := hashFile(ctx, t.output)
	if err != nil {
		return err
	}
	data, err := json.Marshal(record{stateFormat, t.name, s.job, input, output})
	if err != nil {
		return err
	}
	return atomicfile.WriteFile(s.path(t), append(data, '\n'))
}

func hashText(text string) string { return fmt.Sprintf("%x", xxh3.HashString128(text).Bytes()) }

func hashFile(ctx context.Context, path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := xxh3.New()
	for ctx.Err() == nil {
		const step = 16 << 20
		if _, err := io.CopyN(hash, file, step); errors.Is(err, io.EOF) {
			return fmt.Sprintf("%x", hash.Sum128().Bytes()), nil
		} else if err != nil {
			return "", err
		}
	}
	return "", ctx.Err()
}
