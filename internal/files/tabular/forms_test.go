package tabular

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// form is a file, and what duckwolfe_read should make of it.
type form struct {
	content string
	// want is the names, and then the rows, with bars between cells and slashes between rows. After "error: " it is part of a message.
	want    string
	notices string // a part of each, with bars between them
	options Options
}

func readForm(t *testing.T, content string, options Options) (got string, notices []string) {
	table, err := Inspect(oneFile(content), []string{"f"}, options)
	if err != nil {
		return "error: " + err.Error(), nil
	}
	notices = table.Notices
	for i := range table.Columns {
		table.Columns[i].UseAsAny(table.Whole)
		notices = append(notices, table.Columns[i].Notices()...)
	}
	rows, err := scanAll(t, table, []byte(content), func(text string) { notices = append(notices, text) })
	if err != nil {
		return "error: " + err.Error(), nil
	}
	lines := []string{strings.Join(table.names(), "|")}
	for _, row := range rows {
		lines = append(lines, strings.Join(row, "|"))
	}
	return strings.Join(lines, " / "), notices
}

func checkForms(t *testing.T, forms []form) {
	t.Helper()
	for _, f := range forms {
		got, notices := readForm(t, f.content, f.options)
		part, isError := strings.CutPrefix(f.want, "error: ")
		if got != f.want && !(isError && strings.HasPrefix(got, "error: ") && strings.Contains(got, part)) {
			t.Errorf("%.200q:\ngot  %s\nwant %s", f.content, got, f.want)
		}
		wanted := strings.FieldsFunc(f.notices, func(r rune) bool { return r == '|' })
		right := len(notices) == len(wanted)
		for _, part := range wanted {
			right = right && strings.Contains(strings.Join(notices, "\n"), part)
		}
		if !right {
			t.Errorf("%.200q: want notices with %q, got %q", f.content, wanted, notices)
		}
	}
}

const (
	shops     = "shop,ads,sales\nA,1,12\nB,2,14\nC,4,19\n"
	shopsRead = "shop|ads|sales / A|1|12 / B|2|14 / C|4|19"
)

func TestNotesBelowTheTable(t *testing.T) {
	const left = "as notes below"
	checkForms(t, []form{
		{content: shops + "\nFigures are provisional\n", want: shopsRead, notices: left},
		{content: shops + ",,\nConfidential,,\n", want: shopsRead, notices: left},
		{content: shops + "Source: ONS, 2024", want: shopsRead, notices: left},
		{content: shops + "* estimated\n(3 rows)\n", want: shopsRead, notices: left},
		{content: shops + "All figures in thousands,,\n", want: shopsRead, notices: left},
		{content: shops + "\nRows:,3,\nExported on,2024-01-31,\n", want: shopsRead, notices: left},
		{content: strings.ReplaceAll(shops, ",", ";") + "\nOne note\nAnd another\nAnd a third\nAnd more\n", want: shopsRead, notices: left},
		{content: "```csv\n" + shops + "```\n", want: shopsRead, notices: left + "|skip := 0"},
		{content: "a,b\n1,2\n3,4\nHead office\n", want: "a|b / 1|2 / 3|4", notices: left},
		{content: shops + "Source: us\nAll rights reserved\nConfidential\n", want: shopsRead, notices: left},
		{content: shops + "\n1) provisional\n2) see the annex, page 4, table 2\n", want: shopsRead, notices: left},
		{content: shops + "New York,,\n", want: shopsRead + " / New York||"},
		{content: shops + "\nD,5,7\n", want: shopsRead + " / D|5|7"},
		{content: "title\nAlien\nNote: a film\n", want: "title / Alien / Note: a film"},
		{content: shops + "\nThe end,,\n", options: Options{Footer: new(0)}, want: shopsRead + " / The end||"},
		{content: shops + "D,5,7\nx\n", options: Options{Footer: new(2)}, want: shopsRead},
	})
}

func TestTotals(t *testing.T) {
	const left, kept = "was left out", "footer := 1"
	checkForms(t, []form{
		{content: shops + "Total,7,45\n", want: shopsRead, notices: left},
		{content: shops + "Gesamt,,45", want: shopsRead, notices: left},
		{content: shops + ",7,45\n", want: shopsRead, notices: left},
		{content: shops + "\nGrand total,7,45\nAverage,2.3,15\n\nSource: us\n", want: shopsRead, notices: left + "|as notes"},
		{content: shops + "D,3,5\nEveryone,10,50\n", want: shopsRead + " / D|3|5", notices: left},
		{content: "id,x\n1,\"$1,000.50\"\n2,($3.25)\nTOTAL,$997.25\n", want: "id|x / 1|1000.5 / 2|-3.25", notices: left},
		{content: "id;x\na;1.200 €\nb;2.250 €\nSumme;3.450 €\n", want: "id|x / a|1200 / b|2250", notices: left},
		{content: "id;x\na;1,5\nb;2,25\nSumme;3,75\n", want: "id|x / a|1.5 / b|2.25", notices: left},
		{content: shops + "Total,3,20\n", want: shopsRead + " / Total|3|20", notices: kept},
		{content: shops + "All Saints,3,20\n", want: shopsRead + " / All Saints|3|20"},
		{content: "x,y\n1,2\n2,4\n3,6\n6,12\n", want: "x|y / 1|2 / 2|4 / 3|6 / 6|12"},
		{content: "id,x\na,1\nb,2\nc,3\n", want: "id|x / a|1 / b|2 / c|3"},
		{content: shops + "Total,7,45\n", options: Options{Footer: new(0)}, want: shopsRead + " / Total|7|45"},
	})
}

func TestShortRows(t *testing.T) {
	checkForms(t, []form{
		{content: "u,i,r,note\n1,tea,5\n2,tea,3\n3,jam,1,bad\n4\n", want: "u|i|r|note / 1|tea|5| / 2|tea|3| / 3|jam|1|bad / 4|||", notices: "line 2"},
		{content: "Report\n\nu;r;note\n1;5,5\n2;3\n2;4\n3;1;x\n", want: "u|r|note / 1|5.5| / 2|3| / 2|4| / 3|1|x", notices: "line 3|line 4"},
		{content: shops + "D,5", want: "error: cut off"},
		{content: shops + "The Little Shop of", want: "error: cut off"},
		{content: shops + "D;5;7\nE,1,1\n", want: "error: has 1 cells"},
		{content: "1,2,3\n4,5\n6,7,8\n", want: "error: has 2 cells"},
	})
}

func TestHeadersOfSeveralRows(t *testing.T) {
	const body, rows, joined = "A,1,2,12,14\nB,2,3,15,17\n", " / A|1|2|12|14 / B|2|3|15|17", "as one header"
	const names = "shop|ads 2023|ads 2024|sales 2023|sales 2024"
	checkForms(t, []form{
		{content: "shop,ads,,sales,\n,2023,2024,2023,2024\n" + body, want: names + rows, notices: joined},
		{content: "Our shops\n\n,ads,,sales,\nshop,2023,2024,2023,2024\n" + body, want: names + rows, notices: joined + "|line 3"},
		{content: ",ads,ads,sales,sales\n,2023,2024,2023,2024\nshop,,,,\n" + body, want: names + rows, notices: joined},
		{content: ",2023,,2024,\nshop,in,out,in,out\n" + body, want: "shop|2023 in|2023 out|2024 in|2024 out" + rows, notices: joined},
		{content: "shop,x,,,\n,a,,b,\n,lo,hi,lo,hi\n" + body, want: "shop|x a lo|x a hi|x b lo|x b hi" + rows, notices: joined},
		{content: "shop,week,,,all\n,1,2,3,\n" + body, want: "shop|week 1|week 2|week 3|all" + rows, notices: joined},
		{content: "shop,ads,,sales,\n" + body, want: "shop|ads|column2|sales|column4" + rows},
		{content: "shop,year,year\nA,2023,2024\nB,2021,2022\n", want: "shop|year|year_1 / A|2023|2024 / B|2021|2022"},
		{content: strings.Replace(shops, "\n", "\n,EUR,kg\n", 1), want: shopsRead, notices: "units"},
		{content: strings.Replace(shops, "\n", "\n-,(EUR),\n", 1), want: shopsRead, notices: "units"},
		{content: "shop,25%,50%\nA,1,2\nB,4,9\n", want: "shop|25%|50% / A|1|2 / B|4|9"},
		{content: "shop,01/31/2024,02/29/2024\nA,1,2\nB,4,9\n", want: "shop|01/31/2024|02/29/2024 / A|1|2 / B|4|9"},
		{content: "0,1,2\n3,2,5\n1,2,3\n2,1,4\n", want: "0|1|2 / 3|2|5 / 1|2|3 / 2|1|4", notices: "header := false"},
		{content: "0,1\nann,5\nbob,3\n", want: "0|1 / ann|5 / bob|3", notices: "header := false"},
		{content: "0,1,2\n0,4,1\n1,3,3\n", want: "column0|column1|column2 / 0|1|2 / 0|4|1 / 1|3|3", notices: "header := true"},
		{content: "0,1\n0,2\n1,3\n", want: "column0|column1 / 0|1 / 0|2 / 1|3"},
	})
}

// column is a form with one column of cells beside their numbers.
func column(cells, want, notices string, options Options) form {
	f := form{content: "n\tx\n", want: "n|x", notices: notices, options: options}
	for i, cell := range strings.Split(cells, "|") {
		f.content += fmt.Sprintf("%d\t%s\n", 9-i, cell)
	}
	for i, cell := range strings.Split(want, "|") {
		f.want += fmt.Sprintf(" / %d|%s", 9-i, cell)
	}
	if strings.HasPrefix(want, "error: ") {
		f.want = want
	}
	return f
}

func TestCellsAsPeopleWriteThem(t *testing.T) {
	var forms []form
	for _, c := range [][3]string{
		{"$1,234.50|-$2|($3.25)|$ -|NA", "1234.5|-2|-3.25|0|"},
		{"$1,234|$12,500", "1234|12500"},
		{"1.234,50 €|7 €", "1234.5|7"},
		{"\xa35.50|\xa37", "5.5|7", "Windows-1252"},
		{"CHF 1'200.50|CHF 3", "1200.5|3"},
		{"12.3%|-5 %|100%", "0.123|-0.05|1"},
		{"120.50|(30.25)|4.5-", "120.5|-30.25|-4.5"},
		{"(1)|(2)", "(1)|(2)"},
		{"EUR1|EUR2", "EUR1|EUR2"},
		{"$5.50|$6|€7", "$5.50|$6|€7", "like the others"},
		{"5%|$2.50|free", "5%|$2.50|free"},
		{"0.5|0.25|12%", `error: "12%"`},
		{"1,193.91|5|5,000", "1193.91|5|5000"},
		{"1.193,91|5|5.000", "1193.91|5|5000"},
		{"1,193.91|11,010|unknown", `error: "unknown"`},
		{"1.5|#DIV/0!|2", "1.5||2", "error of a spreadsheet"},
		{"tea|#REF!|#1", "tea||#1", "error of a spreadsheet"},
		{"01/02/2024|13/02/2024", "2024-02-01|2024-02-13"},
		{"1/2/2024 2:05 PM|2/13/2024", "2024-01-02 14:05:00|2024-02-13 00:00:00"},
		{"31.01.2024 08:00:30|2024-03-01 09:00:00", "2024-01-31 08:00:30|2024-03-01 09:00:00"},
		{"2024/1/2|3 Feb 2024|04-MAR-2024|April 5, 2024", "2024-01-02|2024-02-03|2024-03-04|2024-04-05"},
		{"01/02/2024|03/04/2024", "01/02/2024|03/04/2024", "date_order"},
		{"13/02/2024|02/13/2024", "13/02/2024|02/13/2024", "one order"},
		{"30/02/2024|1.2.3", "30/02/2024|1.2.3"},
		{"[ 1.  -2.5e-03]|array([3., nan], dtype=float32)|[np.float64(0.5), np.int64(6)]", "[1.,-2.5e-03]|[3.,nan]|[0.5,6]"},
		{"[1. 2. 3.]|[1. ... 3.]", "error: cut short"},
		{"[a b]|[...]", "[a b]|[...]"},
	} {
		forms = append(forms, column(c[0], c[1], c[2], Options{}))
	}
	checkForms(t, append(forms,
		column("01/02/2024|03/04/2024", "2024-01-02|2024-03-04", "", Options{DateOrder: MonthFirst}),
		column("01/02/2024|13/04/2024", "error: in the order", "", Options{DateOrder: MonthFirst}),
		column("13/02/2024|14/02/2024", "2024-02-13|2024-02-14", "", Options{Types: map[string]string{"x": "DATE"}}),
		column("$1,200.50|$3", "1200.5|3", "", Options{Types: map[string]string{"x": "DECIMAL(9, 2)"}}),
		column("5%|7%", "5%|7%", "", Options{Types: map[string]string{"x": "VARCHAR"}})))
}

func TestIDsStayAsWritten(t *testing.T) {
	const content = "a,b,c\n5%,13/02/2024,[1 2]\n7%,14/02/2024,[3 4]\n"
	table, _ := Inspect(oneFile(content), []string{"f"}, Options{})
	for i := range table.Columns {
		table.Columns[i].UseAsID()
	}
	if rows, err := scanAll(t, table, []byte(content), nil); err != nil || strings.Join(rows[0], ",") != "5%,13/02/2024,[1 2]" {
		t.Errorf("got %q, %v", rows, err)
	}
}

func TestIndexes(t *testing.T) {
	for content, want := range map[string]bool{
		",x\n7,1\n2,1\n9,1\n": true, "Unnamed: 0,x\n5,1\n3,1\n": true, ",x\n0,1\n1,1\n0,1\n1,1\n": true,
		",x\n0,1\n0,1\n1,1\n": false, ",x\n4,1\n7,1\n4,1\n": false, "id,x\n0,1\n1,1\n": false, ",x\na,1\nb,1\n": false,
	} {
		if table, err := Inspect(oneFile(content), []string{"f"}, Options{}); err != nil || table.Columns[0].IsIndex() != want {
			t.Errorf("%q: want %v, got the opposite or %v", content, want, err)
		}
	}
}

func TestLIBSVM(t *testing.T) {
	checkForms(t, []form{
		{content: "# made by us\n+1 3:1 14:0.5 \n-1\n-1 5:2e-3 # why\n", want: "label|features / 1|{3=1,14=0.5} / -1|{} / -1|{5=2e-3}"},
		{content: "1 3:10 5:20\n0 4:30\n", want: "label|features / 1|{3=10,5=20} / 0|{4=30}"},
		{content: "2.5 qid:7 1:1\n0.25\tqid:8\t2:3\n", want: "label|features|qid / 2.5|{1=1}|7 / 0.25|{2=3}|8"},
		{content: strings.Repeat("1 1:1\n", 200) + "1 2:\n", want: "error: line 201"},
		{content: "1 12:30\n2 13:45\n", options: Options{Separator: " "}, want: "column0|column1 / 1|12:30 / 2|13:45"},
	})
}

// sheetOf gives a workbook whose cells are numbers, errors, or else text.
func sheetOf(lines, merges string) string {
	rows := ""
	for line := range strings.Lines(lines) {
		rows += "<row>"
		for text := range strings.SplitSeq(strings.TrimSpace(line), "|") {
			kind := "str"
			if _, err := strconv.ParseFloat(text, 64); err == nil {
				kind = "n"
			} else if strings.HasPrefix(text, "#") {
				kind = "e"
			}
			rows += fmt.Sprintf(`<c t="%s"><v>%s</v></c>`, kind, strings.TrimPrefix(text, "'"))
		}
		rows += "</row>"
	}
	var data strings.Builder
	archive := zip.NewWriter(&data)
	for name, content := range map[string]string{
		"workbook.xml":            `<workbook><sheets><sheet name="Data" id="a"/></sheets></workbook>`,
		"_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="x/worksheet" Target="a.xml"/></Relationships>`,
		"a.xml":                   "<worksheet><sheetData>" + rows + "</sheetData>" + merges + "</worksheet>",
	} {
		part, _ := archive.Create("xl/" + name)
		part.Write([]byte(content))
	}
	archive.Close()
	return data.String()
}

func TestWorkbookCells(t *testing.T) {
	checkForms(t, []form{
		{content: sheetOf("id|x\na|1.125\nb|2,5\nc|'1.000", ""), want: "id|x / a|1.125 / b|2.5 / c|1000"},
		{content: sheetOf("id|x\na|1.125\nb|2,500", ""), want: "id|x / a|1.125 / b|2500", notices: "decimal_mark := ','"},
		{content: sheetOf("id|x\na|1.125\nb|2,500", ""), options: Options{Decimal: ','}, want: "id|x / a|1.125 / b|2.5"},
		{content: sheetOf("id|x\na|0.125\nb|5%", ""), want: "id|x / a|0.125 / b|0.05"},
		{content: sheetOf("id|x\n#N/A|1\nEU|#BUSY!\n'#7|3", ""), want: "id|x / |1 / EU| / #7|3", notices: `"id"|"x"`},
		{content: sheetOf("id|x|note\na|1\nb|2\nTotal|3\n\nMade by us", ""), want: "id|x|note / a|1| / b|2|", notices: "left out:|as notes"},
		{content: sheetOf("shop|ads\n|2023|2024\nA|1|2\n|5|9", `<mergeCell ref="A1:A2"/><mergeCell ref="B1:C1"/><mergeCell ref="A3:A4"/>`),
			want: "shop|ads 2023|ads 2024 / A|1|2 / A|5|9", notices: "as one header"},
	})
}

// What lies beyond the sample is found by the scan, whether or not the file's end can be sampled.
func TestFindingsBeyondTheSample(t *testing.T) {
	random, total, content := rand.New(rand.NewPCG(5, 6)), 0, bytes.NewBufferString("id,x,note\n")
	const rows = 10_000
	for i := range rows {
		x := random.IntN(1000)
		total += x
		fmt.Fprintf(content, "%d,%d,%s\n", i, x, strings.Repeat("y", sampleSize/rows+50))
	}
	fmt.Fprintf(content, "7,#REF!\n,%d,\n\nSource: us\n", total)
	var packed bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	packer.Write(content.Bytes())
	packer.Close()
	got, notices := readForm(t, packed.String(), Options{})
	if !strings.HasSuffix(got, "y / 7||") || strings.Count(got, " / ") != rows+1 || len(notices) != 4 {
		t.Errorf("the rows end in %q, with the notices %q", got[len(got)-30:], notices)
	}
}

func TestMixedJSONFields(t *testing.T) {
	const records = `{"a":1,"b":1.5,"c":"7","d":1,"e":[1],"f":{"x":1}},{"a":"n/a","b":"2","c":"8","d":"x","e":"NA","f":"NA","g":NaN}`
	for _, content := range []string{"[" + records + "]", utf8Mark + strings.Replace(records, "},{", "}\n{", 1)} {
		got := ""
		for _, c := range InspectJSON(oneFile(content), []string{"f"}).Columns {
			if c.Mixed {
				got += c.Name + " " + c.SQLType() + ", "
			}
		}
		if got != "a BIGINT, b DOUBLE, d VARCHAR, e DOUBLE[], " {
			t.Errorf("%s: got %s", content, got)
		}
	}
}
