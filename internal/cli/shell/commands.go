package shell

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
	"github.com/duckwolfe/duckwolfe/internal/cli/result"
)

type action func(s *session, ctx context.Context, args []string) error

// command is a dot command.
type command struct {
	name, args, about string
	least, most       int // arguments
	run               action
}

const many = 1 << 16

// errUsage makes a command show its usage.
var errUsage = errors.New("usage")

// commands is a function because some commands run others.
func commands() []command {
	return []command{
		{".bail", "on|off", "stop a script at its first error (on at the start)", 1, 1, toggle(func(s *session, on bool) { s.bail = on })},
		{".cd", "FOLDER", "change the working folder", 1, 1, setting(func(_ *session, path string) error { return os.Chdir(path) })},
		{".databases", "", "list the attached databases", 0, 0, (*session).databases},
		{".echo", "on|off", "print each statement before it runs", 1, 1, toggle(func(s *session, on bool) { s.echo = on })},
		{".exit", "[STATUS]", "leave the shell", 0, 1, exit},
		{".headers", "on|off", "print the column names", 1, 1, toggle(func(s *session, on bool) { s.style.NoHeader = !on })},
		{".help", "[NAME]", "describe a function or a command", 0, 1, (*session).help},
		{".maxrows", "N", "show at most N rows of a duckbox table; -1 is all", 1, 1, limit(func(s *session, n int) { s.maxRows = n })},
		{".maxwidth", "N", "fit a duckbox table in N characters; -1 is no limit", 1, 1, limit(func(s *session, n int) { s.maxWidth = n })},
		{".mode", "[MODE]", "print results as " + strings.Join(render.Modes(), ", "), 0, 1, (*session).mode},
		{".nullvalue", "TEXT", "print TEXT for NULL", 1, 1, setting(func(s *session, text string) error { s.style.Null = &text; return nil })},
		{".once", "FILE", "send the next result to a file, which is a workbook if it ends in .xlsx", 1, 1, redirection(true)},
		{".open", "[-readonly] [FILE]", "change to another database", 0, 2, (*session).open},
		{".output", "[FILE]", "send results to a file, or back to the screen", 0, 1, redirection(false)},
		{".plot", "[[X] Y...] [FILE]", "draw the last result; .help plot has the options", 0, many, (*session).plot},
		{".print", "TEXT...", "print text", 0, many, (*session).printWords},
		{".quit", "", "leave the shell", 0, 0, exit},
		{".read", "FILE", "run a script", 1, 1, (*session).read},
		{".schema", "[PATTERN]", "show the CREATE statements of tables, views and indexes", 0, 1, (*session).schema},
		{".separator", "TEXT", "put TEXT between fields in the csv, tabs and list modes", 1, 1, setting((*session).setSeparator)},
		{".tables", "[PATTERN]", "list the tables and views, all or LIKE a pattern", 0, 1, (*session).tables},
		{".timer", "on|off", "time each statement", 1, 1, toggle(func(s *session, on bool) { s.timer = on })},
		{".version", "", "print the version", 0, 0, func(s *session, _ context.Context, _ []string) error { return s.printText(version() + "\n") }},
	}
}

func (c command) usage() string { return strings.TrimSpace(c.name + " " + c.args) }

// findCommand takes a name, or a start that only one name has.
func findCommand(name string) (command, bool) {
	found := slices.DeleteFunc(commands(), func(c command) bool { return !strings.HasPrefix(c.name, name) })
	if name == ".h" { // as in DuckDB's shell
		return findCommand(".help")
	} else if len(found) != 1 {
		return command{}, false
	}
	return found[0], true
}

func (s *session) command(ctx context.Context, line string) error {
	// After much SQL, a closing semicolon is a habit. One that stands alone is meant.
	if !strings.HasSuffix(line, " ;") {
		line = strings.TrimSuffix(line, ";")
	}
	words, err := splitWords(line)
	if err != nil {
		return err
	}
	c, ok := findCommand(words[0])
	if !ok {
		return fmt.Errorf("unknown command %s: .help lists the commands", words[0])
	}
	if args := words[1:]; len(args) < c.least || len(args) > c.most {
		err = errUsage
	} else {
		err = c.run(s, ctx, args)
	}
	if err == errUsage {
		return fmt.Errorf("usage: %s", c.usage())
	}
	return err
}

// splitWords splits at spaces outside quotes. A quote may open a word or follow its =.
func splitWords(line string) (words []string, err error) {
	for line = strings.TrimSpace(line); line != ""; line = strings.TrimSpace(line) {
		end := strings.IndexAny(line+" ", " \t")
		word := line[:end]
		start := 0
		if !strings.ContainsAny(word[:1], `'"`) {
			start = strings.Index(word, "=") + 1
		}
		if start < end && strings.ContainsAny(word[start:start+1], `'"`) {
			quoted, _, closed := strings.Cut(line[start+1:], line[start:start+1])
			if !closed {
				return nil, fmt.Errorf("the quote in %s is not closed", line)
			}
			word, end = word[:start]+quoted, start+len(quoted)+2
		}
		words, line = append(words, word), line[end:]
	}
	return words, nil
}

func setting(set func(*session, string) error) action {
	return func(s *session, _ context.Context, args []string) error { return set(s, args[0]) }
}

func toggle(set func(*session, bool)) action {
	return setting(func(s *session, word string) error {
		on := slices.Index([]string{"off", "on", "no", "yes", "false", "true", "0", "1"}, strings.ToLower(word))
		if on < 0 {
			return errUsage
		}
		set(s, on%2 == 1)
		return nil
	})
}

func limit(set func(*session, int)) action {
	return setting(func(s *session, word string) error {
		n, err := strconv.Atoi(word)
		if err != nil {
			return errUsage
		}
		set(s, n)
		return nil
	})
}

func redirection(once bool) action {
	return func(s *session, _ context.Context, args []string) error { return s.redirect(args, once) }
}

func exit(_ *session, _ context.Context, args []string) error {
	status, err := strconv.ParseUint(append(args, "0")[0], 10, 8)
	if err != nil {
		return errUsage
	}
	return quit(status)
}

func (s *session) mode(_ context.Context, args []string) error {
	if len(args) == 0 {
		return s.printText("current output mode: " + s.style.Mode + "\n")
	}
	if !slices.Contains(render.Modes(), args[0]) {
		return fmt.Errorf("unknown mode %q: choose one of %s", args[0], strings.Join(render.Modes(), ", "))
	}
	s.style.Mode, s.style.Separator = args[0], ""
	return nil
}

func (s *session) setSeparator(text string) error {
	if text == "" || strings.ContainsAny(text, "\"\r\n") {
		return errors.New("a separator cannot be empty, or hold a double quote or a line break")
	}
	s.style.Separator = strings.ReplaceAll(text, `\t`, "\t")
	return nil
}

func (s *session) printWords(_ context.Context, args []string) error {
	return s.printText(render.Escape(strings.Join(args, " ")) + "\n")
}

func (s *session) databases(ctx context.Context, _ []string) error {
	const query = "SELECT database_name AS name, path, readonly FROM duckdb_databases() WHERE NOT internal ORDER BY 1"
	return s.db.Run(ctx, result.Request{SQL: query}, s.print)
}

func (s *session) tables(ctx context.Context, args []string) error {
	return s.list(ctx, args, render.Escape, `
		SELECT concat_ws('.', CASE WHEN table_catalog NOT IN (current_database(), 'temp') THEN table_catalog END,
			nullif(table_schema, 'main'), table_name)
		FROM information_schema.tables WHERE table_name ILIKE $1 ORDER BY 1`)
}

func (s *session) schema(ctx context.Context, args []string) error {
	return s.list(ctx, args, render.EscapeLines, `
		SELECT sql FROM (
			SELECT 1 AS place, table_name AS name, sql FROM duckdb_tables()
			UNION ALL SELECT 2, view_name, sql FROM duckdb_views() WHERE NOT internal
			UNION ALL SELECT 3, table_name, sql FROM duckdb_indexes())
		WHERE name ILIKE $1 ORDER BY place, name`)
}

// list prints one line for each row of a query that takes the pattern in args.
func (s *session) list(ctx context.Context, args []string, escape func(string) string, query string) error {
	_, rows, err := s.db.All(ctx, query, append(args, "%")[0])
	if err != nil {
		return err
	}
	var text strings.Builder
	for _, row := range rows {
		text.WriteString(escape(strings.TrimSpace(row[0].String)) + "\n")
	}
	return s.printText(text.String())
}
