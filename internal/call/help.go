package call

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"
)

// Usage is the call with its required arguments, as in "scg_select(source, k, ...)".
func (f *Function) Usage() string {
	var names []string
	for _, argument := range f.Arguments {
		if !argument.IsRequired() && argument.Name != "k" { // which only a budget makes optional
			names = append(names, "...")
			break
		}
		names = append(names, argument.Name)
	}
	return f.Name + "(" + strings.Join(names, ", ") + ")"
}

// Summary is the first sentence of the description.
func (f *Function) Summary() string {
	first, _, _ := strings.Cut(f.Description, ". ")
	return strings.TrimSuffix(first, ".")
}

// Help is the function's page for a terminal of the given width.
func (f *Function) Help(width int) string {
	parts := []string{f.Usage() + "\n", Wrap("", f.Description, width)}
	column, arguments := 0, ""
	for _, argument := range f.Arguments {
		column = max(column, len(argument.String()))
	}
	for _, argument := range f.Arguments {
		arguments += Wrap(fmt.Sprintf("  %-*s  ", column, argument), argument.Description, width)
	}
	if arguments != "" {
		parts = append(parts, arguments)
	}
	return strings.Join(append(parts, Wrap("Returns: ", f.Returns, width), "Example:\n"+f.Example+"\n"), "\n")
}

// Wrap writes label and then text in lines of at most width, indenting the later lines as far as the label.
func Wrap(label, text string, width int) string {
	var lines []string
	line, gap := label, ""
	for word := range strings.FieldsSeq(text) {
		if gap != "" && utf8.RuneCountInString(line+gap+word) > width {
			lines, line, gap = append(lines, line), strings.Repeat(" ", len(label)), ""
		}
		line, gap = line+gap+word, " "
	}
	return strings.Join(append(lines, line), "\n") + "\n"
}

var markdown = strings.NewReplacer("|", `\|`, "*", `\*`, "<", `\<`)

// Reference is the text of docs/reference.md.
func Reference() string {
	var b strings.Builder
	b.WriteString("<!-- Generated from the declarations in internal/call by `go generate ./sql`. -->\n\n# Function reference\n\n")
	b.WriteString("Arguments go by position, in the order shown, or by name, as in `seed := 1`.\n")
	b.WriteString("`.help NAME` in the shell and `FROM duckwolfe_functions()` give the same text.\n\n")
	b.WriteString("| function | what it does |\n|---|---|\n")
	for _, f := range Public() {
		fmt.Fprintf(&b, "| [`%s`](#%[1]s) | %s |\n", f.Name, markdown.Replace(f.Summary()))
	}
	for _, f := range Public() {
		fmt.Fprintf(&b, "\n## %s\n\n`%s`\n\n%s\n\n", f.Name, f.Usage(), markdown.Replace(f.Description))
		b.WriteString(f.argumentTable())
		fmt.Fprintf(&b, "Returns: %s\n\n```sql\n%s\n```\n", markdown.Replace(f.Returns), f.Example)
	}
	return b.String()
}

func (f *Function) argumentTable() string {
	if f.TwinOf != nil {
		return fmt.Sprintf("Its arguments are those of [`%s`](#%[1]s).\n\n", f.TwinOf.Name)
	} else if len(f.Arguments) == 0 {
		return ""
	}
	table := "| argument | default | meaning |\n|---|---|---|\n"
	for _, a := range f.Arguments {
		table += fmt.Sprintf("| `%s` | %s | %s |\n", a.Name, cmp.Or(a.Default, "required"), markdown.Replace(a.Description))
	}
	return table + "\n"
}
