package shell

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
)

// access is what the database's settings say of files. The shell opens some itself, and keeps to the same limits.
type access struct {
	home    string
	limited bool
	// restore is the SQL that sets the same limits in another database.
	restore string
}

func (s *session) access(ctx context.Context) (access, error) {
	const query = `
		SELECT system.main.current_setting('home_directory'), system.main.current_setting('enable_external_access'),
			system.main.current_setting('allowed_directories')::VARCHAR, system.main.current_setting('allowed_paths')::VARCHAR,
			system.main.current_setting('lock_configuration')`
	_, rows, err := s.db.All(ctx, query)
	if err != nil {
		return access{}, err
	}
	row := rows[0]
	return access{home: row[0].String, limited: row[1].String != "true", restore: fmt.Sprintf(
		"SET allowed_directories = %s::VARCHAR[]; SET allowed_paths = %s::VARCHAR[]; "+
			"SET enable_external_access = false; SET lock_configuration = %s",
		statements.Quote(row[2].String), statements.Quote(row[3].String), row[4].String)}, nil
}

// permit gives a path without its leading ~, or the error with which DuckDB would refuse it.
func (s *session) permit(ctx context.Context, path string) (string, error) {
	a, err := s.access(ctx)
	if err != nil {
		return "", err
	}
	if path = tabular.ExpandHome(path, a.home); !a.limited {
		return path, nil
	} else if tabular.HasWildcard(path) || tabular.IsRemote(path) { // DuckDB would judge another file than the one to be opened
		return "", fmt.Errorf("with external access off, a path cannot have *, ?, [ or ://, as %q does", path)
	}
	_, _, err = s.db.All(ctx, "SELECT size FROM system.main.read_blob($1)", path)
	if cause, ok := errors.AsType[*duckdb.Error](err); ok && cause.Type == duckdb.ErrorTypeIO { // it may be a file yet to be written
		return path, nil
	} else if ok && cause.Type == duckdb.ErrorTypePermission {
		message, _, _ := strings.Cut(cause.Msg, "\n\nLINE ") // which quotes our own query
		return "", &duckdb.Error{Type: cause.Type, Msg: message}
	}
	return path, err
}

func (s *session) read(ctx context.Context, args []string) error {
	path, err := s.permit(ctx, args[0])
	if err != nil {
		return err
	}
	return s.scriptFile(ctx, path)
}

// open takes the limits on files along, since a new database would have none.
func (s *session) open(ctx context.Context, args []string) error {
	readOnly := len(args) > 0 && (args[0] == "-readonly" || args[0] == "--readonly")
	if readOnly {
		args = args[1:]
	}
	name := append(args, "")[0]
	if len(args) > 1 || strings.HasPrefix(name, "-") {
		return errUsage
	}
	a, err := s.access(ctx)
	if err == nil && name != "" && name != ":memory:" {
		name, err = s.permit(ctx, name)
	}
	if err != nil {
		return err
	} else if !a.limited {
		a.restore = ""
	}
	return s.use(ctx, name, readOnly, a.restore)
}
