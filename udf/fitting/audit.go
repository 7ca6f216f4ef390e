package fitting

import (
	"context"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/ingest/training"
	"github.com/duckwolfe/duckwolfe/solver/fit"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// audited is the status of a fit to a sample, whose own gap is no longer shown.
const audited = "audited"

// fitAuditor makes a row's objective and gap speak of the whole source.
type fitAuditor struct {
	scan  *fitScan
	call  *fitCall
	audit *training.Audit
	err   error // of starting the audit, which its first rows report
	row   fitResult
}

// askForAudit does nothing for a fit that held every row, and so has its proof.
func askForAudit(ctx context.Context, c *fitCall, scan *fitScan, done *training.Collected, model fit.Result, row fitResult) {
	if scan.audits && (done.Sampled() || done.Streamed != nil) {
		audit, err := scan.NewAudit(c.question, model, &done.Summary)
		bridge.Audit(ctx, &fitAuditor{scan, c, audit, err, row})
	}
}

func (a *fitAuditor) Add(batch arrow.RecordBatch, from, to int) error {
	if a.err != nil {
		return a.err
	}
	a.scan.Again()
	page, err := a.scan.pageOf(batch)
	if err != nil {
		return err
	}
	if err = a.audit.Add(a.scan.ctx, page, from, to); to == page.Len() {
		a.scan.closePage(page)
	}
	return err
}

func (a *fitAuditor) Finish(ctx context.Context) (fitResult, error) {
	if a.err != nil {
		return a.row, a.err
	}
	objective, gap, err := a.audit.Finish(ctx, a.call.question)
	row := a.row
	if row.Objective, row.Gap = &objective, &gap; row.Status == string(fit.Converged) {
		row.Status = audited
	}
	return row, err
}
