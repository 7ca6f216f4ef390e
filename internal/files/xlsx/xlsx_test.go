package xlsx

import (
	"archive/zip"
	"bytes"
	"strings"
	"testing"
)

const aCover = `<row><c t="str"><v>Our report</v></c></row><row><c t="str"><v>Made:</v></c><c><v>2024</v></c></row>`

func pack(rows string) *bytes.Buffer { return packSheets(aCover, "<sheetData>"+rows+"</sheetData>") }

// packSheets makes a workbook whose parts are in unusual places, and are named in another letter case.
func packSheets(first, second string) *bytes.Buffer {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for name, content := range map[string]string{
		"_rels/.rels": `<Relationships><Relationship Type="x/officeDocument" Target="Book/main.xml"/></Relationships>`,
		"book/main.xml": `<workbook xmlns:r="r"><sheets><sheet name="First" r:id="a"/><sheet name="Data" r:id="b"/>
			<sheet name="Hidden" state="hidden" r:id="c"/><sheet name="Notes" r:id="c"/></sheets></workbook>`,
		"book/_rels/main.xml.rels": `<Relationships><Relationship Id="a" Type="x/worksheet" Target="a%20a.xml"/>
			<Relationship Id="b" Type="x/worksheet" Target="/book/b.xml"/><Relationship Id="c" Type="x/worksheet" Target="../c.xml"/>
			<Relationship Type="x/sharedStrings" Target="texts.xml"/><Relationship Type="x/styles" Target="styles.xml"/></Relationships>`,
		`book\Texts.XML`: `<sst><si><t>007</t></si><si><r><t>a, </t></r><r><t>"b"_x0021_</t></r><rPh><t>sound</t></rPh></si></sst>`,
		"book/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[Red]0.0&quot; days&quot;"/>
			<numFmt numFmtId="165" formatCode="[MM]:SS"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/>
			<xf numFmtId="165"/><xf numFmtId="20"/></cellXfs></styleSheet>`,
		"book/a a.xml": `<worksheet><sheetData>` + first + `</sheetData></worksheet>`,
		"book/b.xml":   `<worksheet>` + second + `</worksheet>`,
		"c.xml":        `<worksheet><sheetData><row><c><v>1</v></c></row></sheetData></worksheet>`,
	} {
		part, _ := archive.Create(name)
		part.Write([]byte(content))
	}
	archive.Close()
	return &data
}

const rows = `<row r="2"><c r="B2" t="s"><v>0</v></c><c r="C2" t="s"><v>1</v></c><c r="E2" t="inlineStr"><is><t>é</t></is></c></row>
	<row r="3"><c r="B3" s="1"><v>45322</v></c><c s="1"><v>45322.75</v></c><c s="2"><f>1+1.25</f><v>2.25</v></c></row>
	<row><c r="B4" t="b"><v>1</v></c><c r="C4" t="e"><v>#N/A</v></c><c r="Z4" s="1"/></row>`

func TestCells(t *testing.T) {
	const want = "\n" + `"007","a, ""b""!",,"é"` + "\n2024-01-31,2024-01-31 18:00:00,2.25\ntrue,#N/A\n"
	sheet, err := Read(pack(rows), "")
	if err != nil || sheet.Name != "Data" || sheet.CSV != want || len(sheet.Others) != 2 {
		t.Errorf("got %v, %v", sheet, err)
	}
	if sheet, err := Read(pack(rows), "notes"); err != nil || sheet.CSV != "1\n" {
		t.Errorf("got %v, %v", sheet, err)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		workbook    *bytes.Buffer
		sheet, want string
	}{
		{pack(rows), "Lost", `"Notes"`},
		{pack(`<row><c r="A1"><f>1+1</f></c></row>`), "", "no saved result"},
		{pack(`<row><c r="A1" t="s"><v>9</v></c></row>`), "", `"A1"`},
		{pack(`<row><c r="1"><v>9</v></c></row>`), "", "cannot read the cell"},
		{bytes.NewBufferString("PK\x03\x04"), "", "save it as .xlsx or CSV"},
	} {
		if _, err := Read(c.workbook, c.sheet); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want an error with %s, got %v", c.want, err)
		}
	}
}

func TestStoredValues(t *testing.T) {
	for cell, want := range map[string]string{
		`t="b"><v>false</v>`:                           "false",
		`t="str"><v>a_x000d_b_x005F_x000D_</v>`:        "\"a\rb_x000D_\"",
		`t="inlineStr"><is><t>_xD83D__xde00_</t></is>`: `"😀"`,
		`t="d"><v>2024-01-31T00:00:00</v>`:             "2024-01-31",
		`s="3"><v>1.5</v>`:                             "1.5",
		`s="4"><v>0.5</v>`:                             "12:00:00",
		`s="4"><v>1.5</v>`:                             "36:00:00",
		`><v>1.1000000000000001</v>`:                   "1.1",
	} {
		sheet, err := Read(pack("<row><c "+cell+"</c></row>"), "Data")
		if err != nil || sheet.CSV != want+"\n" {
			t.Errorf("%s: got %v, %v", cell, sheet, err)
		}
	}
}

func TestSizeFollowsTheFilledCells(t *testing.T) {
	sheet, err := Read(packSheets("", `<sheetData><row><c><v>1</v></c><c r="C1"><v>2</v></c><c r="XFD1"><v>3</v></c></row>
		<row r="3"><c r="C3"><v>4</v></c></row></sheetData><mergeCell ref="A1:B1048576"/>`), "")
	if err != nil || sheet.CSV != "1,,2,3\n\n1,,4\n" || sheet.Width != 4 {
		t.Errorf("got %v, %v", sheet, err)
	}
}

func TestASmallTableIsNoCover(t *testing.T) {
	const row = `<row><c t="str"><v>oat milk</v></c><c t="str"><v>Ann Lee</v></c></row>`
	if sheet, err := Read(packSheets(row+row, "<sheetData>"+rows+"</sheetData>"), ""); err != nil || sheet.Name != "First" {
		t.Errorf("got %v, %v", sheet, err)
	}
}
