package statements

import (
	"slices"
	"strings"
	"testing"
)

var splits = map[string][]string{
	"":                                 nil,
	" ; ;-- a;\n/* b; */":              nil,
	"a;b":                              {"a", "b"},
	"\ufeffa ;\r\n b -- c\r\n;":        {"a", "b"},
	"/* x */ a /* ; */ b; -- y":        {"a /* ; */ b"},
	"a /* /* ; */ ; */ b;c":            {"a /* /* ; */ ; */ b", "c"},
	"a /*/ ; */;b":                     {"a", "b"},
	"a '--;'';';b":                     {"a '--;'';'", "b"},
	`a ";"";'";b`:                      {`a ";"";'"`, "b"},
	`a '\';b`:                          {`a '\'`, "b"},
	`a E'\';';b`:                       {`a E'\';'`, "b"},
	`date'\';b`:                        {`date'\'`, "b"},
	"a $$;'$$;b":                       {"a $$;'$$", "b"},
	"a $x$ $$; $y$ $x$;b":              {"a $x$ $$; $y$ $x$", "b"},
	"a $1;b $name;c $1$;d":             {"a $1", "b $name", "c $1$", "d"},
	"a$b$;c$b$":                        {"a$b$", "c$b$"},
	"a 'open;b":                        {"a 'open;b"},
	"a; /* open;":                      {"a", "/* open;"},
	"a 'one\n;two\n' -- it's\n;b\nc;d": {"a 'one\n;two\n'", "b\nc", "d"},
}

func TestSplit(t *testing.T) {
	for script, want := range splits {
		if got := Split(script); !slices.Equal(got, want) {
			t.Errorf("Split(%q) = %q, want %q", script, got, want)
		}
	}
}

func TestPending(t *testing.T) {
	for text, want := range map[string]bool{"a;": false, "a; -- b": false, "/* a */": false, "a; b": true, "/* a": true, "';": true} {
		var s Splitter
		if s.Add(text + "\n"); s.Pending() != want {
			t.Errorf("after %q, Pending() = %v", text, !want)
		}
	}
}

func FuzzSplit(f *testing.F) {
	for script := range splits {
		f.Add(script)
	}
	f.Fuzz(func(t *testing.T, script string) {
		script = " " + script // so that no byte-order mark is dropped
		whole := Split(script)

		var s Splitter
		var byLine []string
		for line := range strings.Lines(script) {
			byLine = append(byLine, s.Add(line)...)
		}
		if byLine = append(byLine, s.Flush()...); !slices.Equal(byLine, whole) {
			t.Errorf("by line %q, but whole %q", byLine, whole)
		}
		if again := Split(" " + strings.Join(whole, ";")); !slices.Equal(again, whole) {
			t.Errorf("%q joined and split is %q", whole, again)
		}
		if got, want := meaning(strings.Join(whole, ";")), meaning(script); got != want {
			t.Errorf("kept %q of %q", got, want)
		}
		for _, quoted := range []string{"'" + strings.ReplaceAll(script, "'", "''") + "'", `"` + strings.ReplaceAll(script, `"`, `""`) + `"`} {
			if got := Split(quoted + ";a"); !slices.Equal(got, []string{quoted, "a"}) {
				t.Errorf("%q was split as %q", quoted, got)
			}
		}
	})
}

func meaning(script string) (text string) {
	for _, token := range Tokens(script) {
		if !token.Blank() && token.Text != ";" {
			text += token.Text
		}
	}
	return text
}
