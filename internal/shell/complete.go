package shell

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/reeflective/readline"

	"github.com/duckwolfe/duckwolfe/internal/render"
)

// complete offers ways to go on with the text before the cursor.
func (s *session) complete(ctx context.Context, before string) readline.Completions {
	word, choices := s.candidates(ctx, before)
	// The editor replaces everything since the last space.
	typed := before[strings.LastIndexAny(before, " \t\n")+1:]
	var offers []readline.Completion
	for _, choice := range choices {
		offer := readline.Completion{Value: strings.TrimSuffix(typed, word) + choice, Display: choice}
		fits := len(choice) >= len(word) && strings.EqualFold(choice[:len(word)], word)
		if fits && render.Escape(choice) == choice && !strings.HasPrefix(choice, "duckwolfe_") || choice == "duckwolfe_functions(" && fits {
			offers = append(offers, offer)
		}
	}
	return readline.CompleteRaw(offers)
}

// candidates returns the word being typed, and what might stand in its place.
func (s *session) candidates(ctx context.Context, before string) (word string, choices []string) {
	if line := before[strings.LastIndex(before, "\n")+1:]; isCommand(line) && isComplete(strings.TrimSuffix(before, line)) {
		word = line[strings.LastIndexAny(line, " =")+1:]
		return word, s.commandCandidates(strings.TrimSpace(strings.TrimSuffix(line, word)), word)
	}
	word = before[len(strings.TrimRightFunc(before, isWordRune)):]
	if calls := findCalls(before); len(calls) > 0 {
		head := strings.TrimSpace(strings.TrimSuffix(before, word))
		if i := slices.IndexFunc(calls, func(c call) bool { return c.open }); i >= 0 && strings.HasSuffix(head, ",") {
			for _, argument := range calls[i].function.Arguments {
				if len(argument.Name) >= len(word) && strings.EqualFold(argument.Name[:len(word)], word) {
					choices = append(choices, argument.Name+" := ")
				}
			}
		}
		if len(choices) > 0 {
			return word, choices
		}
	}
	if word != "" {
		for _, name := range functionNames() {
			choices = append(choices, name+"(")
		}
	}
	// Without DuckDB's suggestions there are still our own.
	_, rows, _ := s.runner.All(ctx, "SELECT suggestion, suggestion_start FROM sql_auto_complete($1)", before)
	for _, row := range rows {
		start, _ := strconv.Atoi(row[1].String)
		choice := strings.TrimRight(row[0].String, " ")
		if start == len(before)-len(word) && !slices.Contains(choices, choice+"(") && !slices.Contains(choices, choice) {
			choices = append(choices, choice)
		}
	}
	return word, choices
}

func isWordRune(r rune) bool {
	return r == '_' || r >= 0x80 || '0' <= r && r <= '9' || 'a' <= r|0x20 && r|0x20 <= 'z'
}

func (s *session) commandCandidates(head, word string) (choices []string) {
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
		choices = paths(word)
	}
	return choices
}

// paths lists the folder that a partly typed path is in.
func paths(typed string) (choices []string) {
	folder, _ := filepath.Split(typed)
	entries, _ := os.ReadDir(filepath.Clean(folder)) // a folder that cannot be read offers nothing
	for _, entry := range entries {
		if entry.IsDir() {
			choices = append(choices, folder+entry.Name()+"/")
		} else {
			choices = append(choices, folder+entry.Name())
		}
	}
	return choices
}
