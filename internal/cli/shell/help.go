package shell

import (
	"context"
	"fmt"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/call"
)

const widestHelp = 110

func (s *session) help(_ context.Context, args []string) error {
	width, _ := screenSize(s.out())
	width = min(width, widestHelp)
	if len(args) == 0 {
		return s.printText(overview(width))
	}
	name := strings.TrimSuffix(args[0], "()")
	if f := call.Find(name); f != nil {
		return s.printText(f.Help(width))
	}
	switch c, ok := findCommand("." + strings.TrimPrefix(name, ".")); {
	case c.name == ".plot":
		return s.printText(plotHelp)
	case ok:
		return s.printText(call.Wrap(c.usage()+"  ", c.about, width))
	}
	return fmt.Errorf("there is no function or command %q%s: .help lists them", name, suggest(name, functionNames()))
}

func overview(width int) string {
	text := "Commands\n"
	for _, c := range commands() {
		text += call.Wrap(fmt.Sprintf("  %-26s", c.usage()), c.about, width)
	}
	text += "\nFunctions (.help NAME gives the arguments and an example)\n"
	for _, f := range call.Public() {
		text += call.Wrap(fmt.Sprintf("  %-26s", f.Name), f.Summary(), width)
	}
	return text
}

func functionNames() (names []string) {
	for _, f := range call.Public() {
		names = append(names, f.Name)
	}
	return names
}

// suggest gives " (did you mean X?)" if a choice is a likely correction of word.
func suggest(word string, choices []string) string {
	best, least := "", len(word)/3+2
	for _, choice := range choices {
		lowWord, lowChoice := strings.ToLower(word), strings.ToLower(choice)
		distance := editDistance(lowWord, lowChoice)
		if strings.HasPrefix(lowChoice, lowWord+"_") || strings.HasSuffix(lowChoice, "_"+lowWord) {
			distance = 1
		}
		if distance < least && distance < len(word) {
			best, least = choice, distance
		}
	}
	if best == "" {
		return ""
	}
	return " (did you mean " + best + "?)"
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
