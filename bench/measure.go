package main

import (
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// measurement is what a side reports, as one line of JSON.
type measurement struct {
	Seconds float64 `json:"seconds"`
	// PeakMB is the process's peak resident memory after its first run.
	PeakMB float64 `json:"peak_mb"`
	// Value is the objective reached; 0 if there is none.
	Value float64 `json:"value"`
	// WholeSeconds is the time of the whole query, if Seconds is that of a part.
	WholeSeconds float64 `json:"whole_seconds"`
	// Skipped says why nothing was measured.
	Skipped string `json:"skipped"`
}

// side is one contestant. It runs in a process of its own, so that its peak
// memory is its own: either run, in a copy of this program, or a script.
type side struct {
	label string
	run   func(w workspace) (measurement, error)
	// python or r is a script in peers/ and its arguments. It starts in the workspace.
	python, r []string
}

// skip is an error that skips a benchmark.
type skip string

func (s skip) Error() string { return string(s) }

//go:embed peers/*.py peers/*.R
var peerScripts embed.FS

func (s side) measure(name string, w workspace) (m measurement, err error) {
	var command *exec.Cmd
	if s.python == nil && s.r == nil {
		self, err := os.Executable()
		if err != nil {
			return m, err
		}
		command = exec.Command(self, "-side", name, "-data", string(w))
	} else {
		name, script := pythonName(), s.python
		if s.r != nil {
			name, script = "Rscript", s.r
		}
		program, err := exec.LookPath(name)
		if err != nil {
			return measurement{Skipped: "no " + name}, nil
		}
		if err := errors.Join(os.RemoveAll(w.path("peers")), os.CopyFS(string(w), peerScripts)); err != nil {
			return m, err
		}
		command = exec.Command(program, append([]string{"peers/" + script[0]}, script[1:]...)...)
		command.Dir = string(w)
	}
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return m, fmt.Errorf("%s: %w", s.label, err)
	}
	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	return m, json.Unmarshal([]byte(lines[len(lines)-1]), &m)
}

func pythonName() string {
	if name := os.Getenv("PYTHON"); name != "" {
		return name
	}
	return "python3"
}

func measureHere(name string, w workspace) error {
	for _, b := range benchmarks {
		if s, found := map[string]side{b.name + "/ours": b.ours, b.name + "/peer": b.peer}[name]; found {
			m, err := s.run(w)
			if err != nil {
				return err
			}
			return json.NewEncoder(os.Stdout).Encode(m)
		}
	}
	return fmt.Errorf("no side %q", name)
}

// repeat runs the work once to warm up, and reports the median of more runs:
// up to 9, or as many as start within 4 seconds. work returns the objective and,
// if only a part of it is to be timed, that part's seconds.
func repeat(work func() (value, seconds float64, err error)) (m measurement, err error) {
	if _, _, err = work(); err != nil {
		return m, err
	}
	m.PeakMB = peakMB()
	var times []float64
	for begun := time.Now(); len(times) < 9 && time.Since(begun) < 4*time.Second; {
		started, seconds := time.Now(), 0.0
		if m.Value, seconds, err = work(); err != nil {
			return m, err
		}
		if seconds == 0 {
			seconds = time.Since(started).Seconds()
		}
		times = append(times, seconds)
	}
	m.Seconds = median(times)
	return m, nil
}

func median(times []float64) float64 { return slices.Sorted(slices.Values(times))[len(times)/2] }

// peakMB is 0 where there is no /proc. getrusage would count the parent's memory.
func peakMB() float64 {
	status, _ := os.ReadFile("/proc/self/status")
	match := regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)
	if match == nil {
		return 0
	}
	kilobytes, _ := strconv.ParseFloat(string(match[1]), 64)
	return kilobytes / 1024
}

// timedSQL is a side that times a query in a running process. The query gives one
// row: the objective and, if only a part is to be timed, that part's seconds.
// ${DATA} stands for the workspace.
func timedSQL(label, query string) side {
	return side{label: label, run: func(w workspace) (measurement, error) {
		db, err := w.open()
		if err != nil {
			return measurement{}, err
		}
		defer db.Close()
		return repeat(func() (value, seconds float64, err error) {
			numbers, err := w.numbers(db, query)
			if err != nil {
				return 0, 0, err
			}
			numbers = append(numbers, 0)
			return numbers[0], numbers[1], nil
		})
	}}
}

// solveOnce is a side for a long query, which gives the objective and the seconds of its solves. It is run once.
func solveOnce(label, query string) side {
	return side{label: label, run: func(w workspace) (measurement, error) {
		db, err := w.open()
		if err != nil {
			return measurement{}, err
		}
		defer db.Close()
		started := time.Now()
		numbers, err := w.numbers(db, query)
		if err != nil {
			return measurement{}, err
		}
		return measurement{Value: numbers[0], Seconds: numbers[1], WholeSeconds: time.Since(started).Seconds(), PeakMB: peakMB()}, nil
	}}
}
