package shell

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/reeflective/readline"

	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/cli/render"
)

// mostOffers keeps the menu from pushing the entry off the screen.
const mostOffers = 40

// complete offers ways to go on with the text before the cursor.
func (s *session) complete(ctx context.Context, before, after string) readline.Completions {
	word, choices := s.candidates(ctx, before)
	// The editor replaces everything since the last space.
	replaced := before[strings.LastIndexAny(before, " \t\n")+1:]
	kept, typed := replaced[:max(0, len(replaced)-len(word))], max(0, len(word)-len(replaced))
	var offers []readline.Completion
	for _, choice := range choices {
		if startsWith(choice, word) && render.Escape(choice) == choice {
			value := kept + choice[typed:]
			if strings.HasPrefix(word, "'") && strings.HasPrefix(after, "'") {
				value = strings.TrimSuffix(value, "'")
			}
			offers = append(offers, readline.Completion{Value: value, Display: choice})
		}
	}
	if len(offers) > mostOffers {
		return readline.CompleteMessage("%d choices: type more of the name", len(offers))
	}
	return readline.CompleteRaw(offers)
}

func startsWith(text, start string) bool {
	return len(text) >= len(start) && strings.EqualFold(text[:len(start)], start)
}

// candidates returns the word being typed, and what might stand in its place.
func (s *session) candidates(ctx context.Context, before string) (word string, choices []string) {
	if line := before[strings.LastIndex(before, "\n")+1:]; isCommand(line) && isComplete(strings.TrimSuffix(before, line)) {
		word = line[strings.LastIndexAny(line, " =")+1:]
		return word, s.commandCandidates(ctx, strings.TrimSpace(strings.TrimSuffix(line, word)), word)
	}
	if word, choices = s.valueCandidates(ctx, before); len(choices) > 0 {
		return word, choices
	}
	word = before[len(strings.TrimRightFunc(before, isWordRune)):]
	if choices = argumentNames(strings.TrimSuffix(before, word), word); len(choices) > 0 {
		return word, choices
	}
	return s.sqlCandidates(ctx, before, word)
}

// argumentNames lists those that start with word, if head ends where an argument of ours may begin.
func argumentNames(head, word string) (choices []string) {
	for _, c := range findCalls(head) {
		for _, argument := range c.function.Arguments {
			if c.open && strings.HasSuffix(strings.TrimSpace(head), ",") && startsWith(argument.Name, word) {
				choices = append(choices, argument.Name+" := ")
			}
		}
	}
	return choices
}

// sqlCandidates asks DuckDB, which may take a longer word, such as a path in quotes.
func (s *session) sqlCandidates(ctx context.Context, before, word string) (string, []string) {
	const query = `SELECT DISTINCT rtrim(suggestion), suggestion_start FROM sql_auto_complete($1)
		WHERE NOT starts_with(suggestion, 'duckwolfe_')`
	_, rows, _ := s.db.All(ctx, query, before) // without DuckDB's suggestions there are still our own
	var choices []string
	if word != "" {
		for _, name := range functionNames() {
			choices = append(choices, name+"(")
		}
	}
	for _, row := range rows {
		ours := call.Find(row[0].String) != nil
		if start, err := strconv.Atoi(row[1].String); err == nil && start <= len(before) && !ours {
			word, choices = before[start:], append(choices, row[0].String)
		}
	}
	return word, choices
}

func isWordRune(r rune) bool {
	return r == '_' || r >= 0x80 || '0' <= r && r <= '9' || 'a' <= r|0x20 && r|0x20 <= 'z'
}

func (s *session) commandCandidates(ctx context.Context, head, word string) (choices []string) {
	name, _, _ := strings.Cut(head, " ")
	switch c, _ := findCommand(name); {
	case head == "":
		for _, c := range commands() {
			choices = append(choices, c.name)
		}
	case c.name == ".help":
		choices = append(functionNames(), "plot")
	case c.name == ".mode":
		choices = render.Modes()
	case c.args == "on|off":
		choices = []string{"on", "off"}
	case c.name == ".plot" && s.last != nil:
		for _, column := range s.last.columns {
			choices = append(choices, column.Name)
		}
	case strings.Contains(c.args, "FILE") || c.args == "FOLDER":
		choices = s.paths(ctx, word)
	}
	return choices
}

// paths lists the folder that a partly typed path is in.
func (s *session) paths(ctx context.Context, typed string) (choices []string) {
	folder, _ := filepath.Split(typed)
	inside, err := s.permit(ctx, folder+"any")
	if err != nil {
		return nil
	}
	entries, _ := os.ReadDir(filepath.Dir(inside)) // a folder that cannot be read offers nothing
	for _, entry := range entries {
		if entry.IsDir() {
			choices = append(choices, folder+entry.Name()+"/")
		} else {
			choices = append(choices, folder+entry.Name())
		}
	}
	return choices
}
