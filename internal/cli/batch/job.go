package batch

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/duckwolfe/duckwolfe/ext"
	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/files/atomicfile"
	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
)

// job is a script and all else, but the input, that decides its result.
type job struct {
	*options
	statements []string
	result     int // the last query
}

func loadJob(o *options) (*job, error) {
	data, err := os.ReadFile(o.job)
	if err != nil {
		return nil, fmt.Errorf("cannot read the job: %w", err)
	}
	script, err := tabular.DecodeScript(data)
	if err != nil {
		return nil, fmt.Errorf("%s %w", o.job, err)
	}
	j := &job{options: o, statements: statements.Split(script), result: -1}
	for i, statement := range j.statements {
		if isQuery(statement) {
			j.result = i
		}
	}
	if j.result < 0 {
		return nil, fmt.Errorf("%s has no query whose result could be written: end it with a SELECT or FROM", o.job)
	}
	return j, nil
}

func isQuery(statement string) bool {
	for _, token := range statements.Tokens(statement) {
		if !token.Blank() {
			starts := []string{"select", "from", "with", "values", "(", "table", "pivot", "unpivot", "describe", "summarize", "show"}
			return slices.Contains(starts, strings.ToLower(token.Text))
		}
	}
	return false
}

// texts gives the job's string constants and --set values, any of which may name a file.
func (j *job) texts() []string {
	texts := slices.Sorted(maps.Values(j.variables))
	for _, statement := range j.statements {
		for _, token := range statements.Tokens(statement) {
			if mark := token.Text[:1]; !token.Open && (mark == "'" || mark == `"`) {
				texts = append(texts, unquote(token.Text))
			}
		}
	}
	return texts
}

// run runs the job on a new database, and gives the number of rows written.
func (j *job) run(ctx context.Context, inputs []string, output string, m monitor.Monitor) (rows int64, err error) {
	ctx = monitor.With(ctx, m)
	db, err := ext.Open("")
	if err != nil {
		return 0, err
	}
	defer db.Close()
	conn, err := db.Conn(ctx)
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	for _, statement := range j.setup(inputs) {
		if _, err := conn.ExecContext(ctx, statement); err != nil {
			return 0, withoutSQL(err)
		}
	}
	err = atomicfile.Write(output, func(draft string) (err error) {
		rows, err = j.execute(ctx, conn, draft)
		return err
	})
	if err == nil && rows == 0 {
		m.Notice("the job gave no rows, so the output is now empty")
	}
	return rows, err
}

func (j *job) setup(inputs []string) (setup []string) {
	for name, value := range j.variables {
		setup = append(setup, "SET VARIABLE "+statements.QuoteName(name)+" = "+valueSQL(value))
	}
	var paths []string
	for _, path := range inputs {
		paths = append(paths, statements.Quote(tabular.EscapeWildcards(path)))
	}
	arguments := "[" + strings.Join(paths, ", ") + "]"
	if j.read != "" {
		arguments += ", " + j.read
	}
	return append(setup, "CREATE TEMP VIEW input AS FROM duckwolfe_read("+arguments+")")
}

func (j *job) execute(ctx context.Context, conn *sql.Conn, draft string) (rows int64, err error) {
	for i, statement := range j.statements {
		if i == j.result {
			rows, err = j.write(ctx, conn, "FROM (\n"+statement+"\n)", draft)
		} else {
			_, err = conn.ExecContext(ctx, statement)
		}
		if err != nil {
			// The input's notices may explain a query that failed before it read a row.
			_, _ = conn.ExecContext(ctx, "SELECT 1 FROM input LIMIT 1")
			return 0, fmt.Errorf("%s, statement %d: %w", j.job, i+1, withoutDriver(err))
		}
	}
	return rows, nil
}

func (j *job) write(ctx context.Context, conn *sql.Conn, query, path string) (rows int64, err error) {
	options, canCopy := copyOptions[j.format]
	if !canCopy {
		return writeSpreadsheet(ctx, conn, query, j.format, path)
	}
	err = conn.QueryRowContext(ctx, fmt.Sprintf("COPY (%s) TO %s (%s, USE_TMP_FILE false)", query, statements.Quote(path), options)).Scan(&rows)
	return rows, err
}

func withoutDriver(err error) error {
	if cause, ok := errors.AsType[*duckdb.Error](err); ok {
		return cause
	}
	return err
}

// withoutSQL drops DuckDB's excerpt of a statement that the user did not write.
func withoutSQL(err error) error {
	message, _, _ := strings.Cut(withoutDriver(err).Error(), "\n\nLINE ")
	return errors.New(message)
}
