package shell

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
)

const (
	barDelay    = 500 * time.Millisecond // quicker statements show no bar
	barInterval = 100 * time.Millisecond
	barCells    = 24
	mostNotices = 10
	eraseLine   = "\r\x1b[K"
)

// watcher is the monitor of one statement. It draws a bar on a terminal, and
// holds the notices until the result has been printed.
type watcher struct {
	stderr  io.Writer
	hideBar func() // returns once the bar is gone
	rows    atomic.Int64

	mu      sync.Mutex
	stage   string
	done    float64
	notices []string
	unheard int
}

// watch takes DuckDB's own estimate, for the time before a solver reports.
func watch(stderr io.Writer, estimate func() float64) *watcher {
	w := &watcher{stderr: stderr, hideBar: func() {}}
	if isScreen(stderr) {
		stop := make(chan struct{})
		var drawing sync.WaitGroup
		drawing.Go(func() { w.draw(stop, estimate) })
		w.hideBar = sync.OnceFunc(func() { close(stop); drawing.Wait() })
	}
	return w
}

func (w *watcher) Scanned(rows int) { w.rows.Add(int64(rows)) }

func (w *watcher) Progress(stage string, done float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.stage, w.done = stage, done
}

// Notice keeps a few, as each of many groups may send one.
func (w *watcher) Notice(text string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch {
	case slices.Contains(w.notices, text):
	case len(w.notices) < mostNotices:
		w.notices = append(w.notices, text)
	default:
		w.unheard++
	}
}

func (w *watcher) printNotices() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, text := range w.notices {
		notify(w.stderr, text)
	}
	if w.unheard > 0 {
		notify(w.stderr, fmt.Sprintf("and %d more", w.unheard))
	}
}

func notify(stderr io.Writer, text string) { fmt.Fprintln(stderr, "Notice:", render.Escape(text)) }

func (w *watcher) draw(stop <-chan struct{}, estimate func() float64) {
	start := time.Now()
	for wait := barDelay; ; wait = barInterval {
		select {
		case <-stop:
			if wait != barDelay {
				fmt.Fprint(w.stderr, eraseLine)
			}
			return
		case <-time.After(wait):
			width, _ := screenSize(w.stderr)
			fmt.Fprint(w.stderr, eraseLine+render.Clip(w.bar(estimate(), time.Since(start)), width-1))
		}
	}
}

func (w *watcher) bar(estimate float64, elapsed time.Duration) string {
	w.mu.Lock()
	stage, done := w.stage, w.done
	w.mu.Unlock()
	if stage == "" {
		stage, done = "running", estimate
		if rows := w.rows.Load(); rows > 0 {
			stage = fmt.Sprintf("%d rows read", rows)
		}
	}
	text := fmt.Sprintf("%.1f s  %s", elapsed.Seconds(), render.Escape(stage))
	if !(done >= 0) {
		return text
	}
	done = min(done, 1)
	full := int(done * barCells)
	return fmt.Sprintf("%3d%% ▕%s%s▏ %s", int(100*done), strings.Repeat("█", full), strings.Repeat(" ", barCells-full), text)
}
