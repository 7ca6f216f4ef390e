package bridge

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// With audit := true the source is scanned again once it is solved. Each scan
// stamps a group with the sum of its rows' hashes, and the two must agree.

var errChanged = errors.New("the source changed between the two scans of audit: save its rows in a table first")

// Auditor takes a group's rows a second time, and then gives the result that speaks of them all.
//
// If the source has the role user, its rows come sorted by a hash of that. They then have two
// more columns: the hash, and a row number, which is only there to keep the rows on one thread.
type Auditor[R any] interface {
	// Add is as in [Sink], but may be called by several goroutines at once.
	Add(batch arrow.RecordBatch, from, to int) error
	Finish(ctx context.Context) (R, error)
}

// audit is an Auditor of any result.
type audit struct {
	add    func(batch arrow.RecordBatch, from, to int) error
	finish func(ctx context.Context) (any, error)
}

// Audit is how a solve asks for the second scan's rows. One that does not ask keeps its result.
func Audit[R any](ctx context.Context, auditor Auditor[R]) {
	ctx.Value(ticketKey{}).(*ticket).audit = &audit{auditor.Add, func(ctx context.Context) (any, error) { return auditor.Finish(ctx) }}
}

func stampSQL(o *call.Options, row string) string {
	if !o.Audits() {
		return "NULL"
	}
	return "sum(hash(" + row + "))"
}

// auditSQL is duckwolfe_audit_sql(function, plan): the rows of duckwolfe_first, once they are audited.
func (d *Database) auditSQL(arguments []arrow.Array, row int) (string, error) {
	_, o, err := d.options(arguments[0], call.Plan, arguments[1:], row)
	if err != nil || !o.Audits() {
		return "FROM duckwolfe_first", err
	}
	source := o.Function.Arguments[0]
	p, err := project(o, source.Name, false)
	if err != nil {
		return "", Blame(o.Function.Name, err)
	}
	changed := "error(" + statements.Quote(Blame(o.Function.Name, errChanged).Error()) + ")"
	join := ", duckwolfe_reopened"
	if p.per != "NULL" {
		join = fmt.Sprintf(" LEFT JOIN duckwolfe_reopened ON %s IS NOT DISTINCT FROM duckwolfe_per "+
			"AND duckwolfe_bytes(%[1]s) IS NOT DISTINCT FROM duckwolfe_bytes(duckwolfe_per)", p.per)
	}
	rows := fmt.Sprintf("SELECT coalesce(duckwolfe_again, %s) AS duckwolfe_again, %s AS duckwolfe_row FROM %s%s", changed, p.content, p.from, join)
	collected := "duckwolfe_row"
	if slices.ContainsFunc(source.Layout.Roles, func(role call.Role) bool { return role.Name == "user" }) {
		rows = "SELECT *, row_number() OVER () AS duckwolfe_number FROM (SELECT *, hash(duckwolfe_row.user) AS duckwolfe_hash FROM (" + rows +
			") ORDER BY duckwolfe_again ASC NULLS LAST, duckwolfe_hash ASC NULLS LAST)"
		collected = "struct_insert(duckwolfe_row, duckwolfe_hash := duckwolfe_hash, duckwolfe_number := duckwolfe_number)"
	}
	return d.Qualified(fmt.Sprintf(`WITH duckwolfe_reopened AS MATERIALIZED (SELECT *, duckwolfe_rescan(duckwolfe_ticket) AS duckwolfe_again FROM duckwolfe_first)
		SELECT duckwolfe_per, duckwolfe_types,
			CASE WHEN duckwolfe_stamp = duckwolfe_second THEN duckwolfe_audit(duckwolfe_ticket, duckwolfe_held) ELSE %s END AS duckwolfe_ticket
		FROM duckwolfe_reopened LEFT JOIN (
			SELECT duckwolfe_again, %s AS duckwolfe_second, duckwolfe_collect(duckwolfe_again, '', %s) AS duckwolfe_held FROM (%s) GROUP BY 1
		) USING (duckwolfe_again)`, changed, stampSQL(o, "duckwolfe_row"), collected, rows), nil)
}

// rescanFunction is duckwolfe_rescan(ticket), which opens a scan that feeds the solve's auditor.
var rescanFunction = capi.Scalar[int64]{
	Name: "duckwolfe_rescan", Parameters: []capi.Parameter{capi.BigInt}, Volatile: true,
	Run: EachRow(func(arguments []arrow.Array, row int) (int64, error) {
		t, err := endedAt(arguments[0], row)
		if err != nil {
			return 0, err
		}
		again := *t.call
		again.solve, again.value = nil, starter(func(c *opened, _ string, _ *arrow.Schema) (capi.Group, error) {
			return &group[auditSink]{collection: &collection[auditSink]{call: c}, sink: &auditSink{t.audit}}, nil
		})
		return again.statement.keep(&again), nil
	}),
}

type auditSink struct{ *audit }

func (auditSink) Merge(auditSink) error { return nil }

func (s auditSink) Add(batch arrow.RecordBatch, from, to int) error {
	if s.audit == nil {
		return nil
	}
	return s.add(batch, from, to)
}

// auditFunction is duckwolfe_audit(ticket, held), which gives the ticket its audited result. held only makes it wait for the scan.
var auditFunction = capi.Scalar[int64]{
	Name: "duckwolfe_audit", Parameters: []capi.Parameter{capi.BigInt, capi.BigInt}, Volatile: true,
	Run: EachRow(func(arguments []arrow.Array, row int) (int64, error) {
		t, err := endedAt(arguments[0], row)
		if err != nil {
			return 0, err
		}
		if t.audit != nil {
			audited := &ticket{call: t.call}
			t, err = audited, audited.end(t.audit.finish(t.call.ctx))
		}
		return t.call.statement.keep(t), err
	}),
}
