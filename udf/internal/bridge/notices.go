package bridge

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

type notice struct{ function, message string }

// notices is those of one statement, each once.
type notices struct {
	mu      sync.Mutex
	kept    []notice
	unheard int
}

// mostNotices is a limit because each of very many groups may give its own.
const mostNotices = 100

// add reports whether the notice is new.
func (n *notices) add(given notice) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	switch {
	case slices.Contains(n.kept, given):
		return false
	case len(n.kept) < mostNotices:
		n.kept = append(n.kept, given)
	default:
		n.unheard++
	}
	return true
}

func (n *notices) all() []notice {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.unheard > 0 {
		return append(slices.Clip(n.kept), notice{n.kept[mostNotices-1].function, fmt.Sprintf("and %d more", n.unheard)})
	}
	return slices.Clip(n.kept)
}

// listener is the monitor of one function. It keeps the notices for
// duckwolfe_notices, and passes everything on to the caller's monitor.
type listener struct {
	statement        *statement
	function, prefix string
}

func (l listener) Scanned(rows int) { monitor.From(l.statement.ctx).Scanned(rows) }

func (l listener) Progress(stage string, done float64) {
	monitor.From(l.statement.ctx).Progress(stage, done)
}

func (l listener) Notice(text string) {
	if l.statement.notices.add(notice{l.function, text}) {
		monitor.From(l.statement.ctx).Notice(l.prefix + text)
	}
}

// noticeFunction is duckwolfe_notice(statement, function, text), which is true.
var noticeFunction = capi.Scalar[bool]{
	Name:       "duckwolfe_notice",
	Parameters: []capi.Parameter{capi.BigInt, capi.Varchar, capi.Varchar},
	Volatile:   true,
	Run: EachRow(func(arguments []arrow.Array, row int) (bool, error) {
		s, err := lookupAt[*statement](arguments[0], row)
		if function := strings.Clone(arguments[1].ValueStr(row)); err == nil {
			listener{s, function, function + ": "}.Notice(strings.Clone(arguments[2].ValueStr(row)))
		}
		return true, err
	}),
}

// NoticeSQL is a condition that is true, and gives a notice when the query runs.
// Its query must select FROM [StatementSQL].
func NoticeSQL(function, text string) string {
	return "duckwolfe_notice(duckwolfe_0, " + statements.Quote(function) + ", " + statements.Quote(text) + ")"
}

// StatementSQL is one row, whose duckwolfe_0 is the handle of the running statement.
const StatementSQL = "duckwolfe_statement('')"

// bindHeard is duckwolfe_heard(”), the rows of duckwolfe_notices.
func (d *Database) bindHeard(client *capi.Client, _ string) (capi.Source, error) {
	return capi.Source{Columns: []capi.Parameter{capi.Varchar, capi.Varchar}, Rows: 1, Start: func(columns []int) capi.Scan {
		d.mu.Lock()
		defer d.mu.Unlock()
		scan, connection := &noticeScan{columns: columns}, client.ID()
		if at := slices.IndexFunc(d.finished, func(h heard) bool { return h.connection == connection }); at >= 0 {
			scan.left = d.finished[at].notices
		}
		return scan
	}}, nil
}

type noticeScan struct {
	columns []int
	left    []notice
}

func (*noticeScan) Close() {}

func (s *noticeScan) Reader() func([]capi.ColumnWriter, int) (int, error) {
	return func(writers []capi.ColumnWriter, size int) (int, error) {
		rows := min(size, len(s.left))
		for row, n := range s.left[:rows] {
			for i, column := range s.columns {
				writers[i].SetText(row, []byte(strings.ToValidUTF8([]string{n.function, n.message}[column], "\uFFFD")))
			}
		}
		s.left = s.left[rows:]
		return rows, nil
	}
}
