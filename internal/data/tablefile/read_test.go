package tablefile

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/sklar-lang/sklar/internal/data/table"
)

func readString(text string, options Options) (*table.Table, error) {
	return (&reading{Options: options}).read(context.Background(), input{strings.NewReader(text), int64(len(text))})
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// spell shows a table exactly, as a=[1 2] b=["x" "y"].
func spell(t *table.Table) string {
	var parts []string
	for _, c := range table.Cols(t) {
		if c.IsText() {
			parts = append(parts, fmt.Sprintf("%s=%q", c.Name, c.Text))
		} else {
			parts = append(parts, fmt.Sprintf("%s=%v", c.Name, c.Numbers))
		}
	}
	return strings.Join(parts, " ")
}

func encoded(e encoding.Encoding, text string) string {
	out, _ := e.NewEncoder().String(text)
	return out
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	w.Close()
	return b.String()
}

const (
	clean      = "a,b\n1.5,-2\n1234.5,4\n"
	cleanTable = "a=[1.5 1234.5] b=[-2 4]"
)

var readable = []struct {
	name, text string
	options    Options
	want, note string
}{
	{name: "clean", text: clean},
	{name: "byte-order mark", text: "\ufeff" + clean},
	{name: "UTF-16", text: encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean)},
	{name: "UTF-16 unmarked", text: encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean)},
	{name: "gzip", text: gzipped("\ufeff" + clean)},
	{name: "line ends", text: "a,b\r1.5,-2\r\n1234.5,4"},
	{name: "blank rows", text: "\n\na,b\n  \n1.5,-2\n\n1234.5,4\n,\n,\n"},
	{name: "bare separators", text: "a,b\n1.5,-2\n,\n1234.5,4\n", note: "1 empty row among the data, the first on line 3"},
	{name: "spaces", text: " a , \"b\" \n1.5\u00a0,\t-2\n \" 1234.5 \" , 4\n"},
	{name: "semicolons", text: "a;b\n1,5;-2\n1.234,5;4\n"},
	{name: "tabs", text: "a\tb\n1,5\t−2\n1\u202f234,5\t4\n"},
	{name: "bars", text: "a|b\n1.5|2-\n1'234.5|+4\n"},
	{name: "aligned", text: "     a   b\n   1.5  -2\n1234.5   4\n"},
	{name: "thousands", text: "a,b\n1.5,(2)\n\"1,234.50\",4e0\n"},
	{name: "quoted decimal commas", text: "a,b\n\"1,5\",-2\n\"1234,5\",4\n"},
	{name: "sep line", text: "sep=:\r\na:b\r\n1.5:-2\r\n1234.5:4\r\n"},
	{name: "trailing separators", text: "a,b,\n1.5,-2,\n1234.5,4,\n"},
	{name: "trailing separators in data", text: "a,b\n1.5,-2,\n1234.5,4,\n"},
	{name: "margin", text: ",,\n,a,b\n,1.5,-2\n,1234.5,4\n"},
	{name: "title", text: "Losses by line\n\n" + clean, note: "left out 1 line above"},
	{name: "padded title", text: "Losses,\n,\n" + clean, note: "left out 1 line above"},
	{name: "title with commas", text: "Losses, by line, in euros\n" + clean, note: "left out 1 line above"},
	{name: "details", text: "Exported,today\nBy,finance\n\n" + clean, note: "left out 2 lines above"},
	{name: "counted details", text: "Station,1234\nRows,2\n\n" + clean, note: "left out 2 lines above"},
	{name: "comments", text: strings.Repeat("# about, this\n", 9) + "a,b\n1.5,-2\n# more\n1234.5,4\n", note: "1 comment line"},
	{name: "units", text: "a,b\n(mm),(kg)\n1.5,-2\n1234.5,4\n", note: "line 2, taken for units"},
	{name: "no units", text: "a,b\n-,-\n1.5,-2\n1234.5,4\n", note: "line 2, taken for units"},
	{name: "two headers", text: "a,b\nmm,kg\n1.5,-2\n1234.5,4\n", options: Options{Header: new(2)}},
	{name: "skip", text: "x,y\r\n" + clean, options: Options{Skip: new(1)}},
	{name: "footnote", text: clean + "\nSource: a survey\n", note: "line 5 below the table"},
	{name: "footer", text: clean + "9,9\n", options: Options{Footer: new(1)}},
	{name: "total", text: clean + "Total,2\n", note: "line 4, which holds totals"},
	{name: "write.csv", text: "\"\",\"a\",\"b\"\n\"1\",1.5,-2\n\"2\",1234.5,4\n", note: "numbers the rows"},
	{name: "write.table", text: "\"a\" \"b\"\n\"1\" 1.5 -2\n\"2\" 1234.5 4\n", note: "numbers the rows"},
	{name: "write.table with semicolons", text: "a;b\n1;1,5;-2\n2;1234,5;4\n", note: "numbers the rows"},
	{name: "pandas", text: ",a,b\n0,1.5,-2\n7,1234.5,4\n", note: "numbers the rows"},
	{name: "pandas twice", text: "Unnamed: 0,a,b\n0,1.5,-2\n1,1234.5,4\n", note: "numbers the rows"},

	{name: "row names", text: "a,b\nx,1,2\ny,3,4\n", want: `index=["x" "y"] a=[1 3] b=[2 4]`},
	{name: "years as row names", text: ",a\n2020,1\n2021,3\n", want: `index=["2020" "2021"] a=[1 3]`},
	{name: "one column", text: "a\n1,5\n2,25\n", want: "a=[1.5 2.25]"},
	{name: "gap in one column", text: "a\n1\n\n2\n", want: "a=[1 2]", note: "1 empty row"},
	{name: "two whole columns", text: "a,b\n1,5\n2,25\n", want: "a=[1 2] b=[5 25]"},
	{name: "no header", text: "0.5,1\n2,3\n", want: "x1=[0.5 2] x2=[1 3]", note: "header = true"},
	{name: "no header, with dates", text: "2020-01-01,0.5\n2020-01-02,3\n", want: `x1=["2020-01-01" "2020-01-02"] x2=[0.5 3]`},
	{name: "no header, with gaps", text: "0.5,,\n2,3,4\n5,6,7\n", want: "x1=[0.5 2 5] x2=[NaN 3 6] x3=[NaN 4 7]"},
	{name: "numbered header", text: "0,1\n0.5,0.25\n", want: "0=[0.5] 1=[0.25]"},
	{name: "tenors", text: "Day,1,5\n2020-01-01,0.5,0.25\n", want: `Day=["2020-01-01"] 1=[0.5] 5=[0.25]`},
	{name: "groups above names", text: "north,,south,\na,b,c,d\n1,2,3,4\n5,6,7,8\n", want: "a=[1 5] b=[2 6] c=[3 7] d=[4 8]"},
	{name: "odd names", text: "a,a,,a_2\n1,2,3,4\n", want: "a=[1] a_3=[2] x3=[3] a_2=[4]", note: "numbered: a_3"},
	{name: "missing", text: "a,b,c\nNA,,x\n#N/A,2,NA\n3,null,\"NA\"\n", want: `a=[NaN NaN 3] b=[NaN 2 NaN] c=["x" "" "NA"]`, note: "5 missing cells: 2 in a, 2 in b, 1 in c"},
	{name: "missing first row", text: "day,a\nMon,NA\nTue,1\n", want: `day=["Mon" "Tue"] a=[NaN 1]`},
	{name: "own missing", text: "a,b\n-999.0,1\n2,gone\n", options: Options{Missing: []string{"-999", "gone"}}, want: "a=[NaN 2] b=[1 NaN]"},
	{name: "own text", text: "id,b\n007,1\n", options: Options{Text: []string{"id"}}, want: `id=["007"] b=[1]`, note: "set aside from modelling: id"},
	{name: "numbered dates", text: "Date,b\n20240131,1\n", want: `Date=["20240131"] b=[1]`},
	{name: "formats", text: "a,b\n1.1%,$5\n-7 %,\"(€1,000.5)\"\n", want: "a=[0.011 -0.07] b=[5 -1000.5]", note: "read as fractions"},
	{name: "units in cells", text: "a,b\n5 mm,1\n6 mm,2\n", want: `a=["5 mm" "6 mm"] b=[1 2]`, note: "remove the unit"},
	{name: "quotes", text: "a,b\n\"x,\n\"\"y\"\"\",1\n5\" pipe,2\n\"A\" shares,3\n", want: `a=["x,\n\"y\"" "5\" pipe" "\"A\" shares"] b=[1 2 3]`},
	{name: "own decimal", text: "a;b\n1.234;2\n", options: Options{Decimal: ","}, want: "a=[1234] b=[2]"},
	{name: "Western code page", text: encoded(charmap.Windows1252, "Größe,b\n1,2\n"), want: "Größe=[1] b=[2]", note: "Windows-1252"},
	{name: "own encoding", text: encoded(japanese.ShiftJIS, "損失,b\n1,2\n"), options: Options{Encoding: "cp932"}, want: "損失=[1] b=[2]"},
	{name: "padded text", text: "a,b\nx\x00,1\nx,2\n", want: `a=["x" "x"] b=[1 2]`},
	{name: "header only", text: "a,b\n", want: "a=[] b=[]"},
	{name: "all text", text: "a,b\nx,y\nz,w\n", want: `a=["x" "z"] b=["y" "w"]`},
}

func TestUntidyFilesReadAsCleanOnes(t *testing.T) {
	for _, c := range readable {
		got, err := readString(c.text, c.options)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		if c.want == "" {
			c.want = cleanTable
		}
		if notes := strings.Join(got.Notes(), "\n"); spell(got) != c.want || !strings.Contains(notes, c.note) {
			t.Errorf("%s: got %s with notes %q, want %s with %q", c.name, spell(got), notes, c.want, c.note)
		}
	}
}

var refused = []struct{ text, want string }{
	{"", "the file is empty"},
	{"a;b\n1,234;2\n", `line 2: in "1,234" the mark may separate decimals or thousands`},
	{"a;b\n1.234;2\n", `decimal = ","`},
	{"a;b\n1,5;2\n2,5;3\n3.25;4\n", `line 4: "3.25" in column "a" is not a number with "," as the decimal mark`},
	{"a,b\n1,2\nabout 3,4\n5,6\n", `line 3: "about 3" in column "a" is not a number`},
	{"a,b\n1,2\n1e999,4\n5,6\n", `line 3: "1e999"`},
	{"a,b\n1,2\n0x10,4\n5,6\n", `line 3: "0x10"`},
	{"a\nabout 1\n2\n3\n", "lines 1 and 2 could both hold"},
	{"a,b\r\n1,2\r\n3\r\n5,6\r\n", "line 3 has 1 cell but the table has 2 columns"},
	{",a,b\n192607,2.9,1.5\n192608,2.6,1.1\n192609,0.3,1.4\n\nAnnual\n,a,b\n1927,29.4,2.5\n1928,35.3,4.5\n\nCopyright\n", "footer = 5"},
	{"a,b\n1,2\n3,5\n4,1\n\nc,d\n100,200\n300,500\n", "line 6 starts another table: footer = 3"},
	{"a,b\n1,5,2,5\n3,5,4,5\n", "line 2 has 4 cells"},
	{"a,b\n1.5,2,3\n4.5,5,6\n", "line 2 has 3 cells"},
	{"a,b\n1,2\n\"3,4\n5,6\n", "line 3 opens a quote"},
	{"a,b\nmm,kg\n1,2\n3,4\n", "header = 2"},
	{"2019,2020\n1.5,2.5\n", "header = true"},
	{"firm,b\nShell,1\nBP,2\nTotal,7\n", "footer = 0"},
	{encoded(charmap.Windows1251, "убыток,b\n1,2\n"), "line 1 is not UTF-8"},
	{"<!DOCTYPE html>\n<html>", "not a table"},
	{"\x89PNG\r\n\x1a\n\x00\x00\x00\x0d\x00\x00\x00\x01\x02", "not a text"},
	{"\xd0\xcf\x11\xe0 and so on", ".xls"},
	{"PK\x03\x04 and so on", "Excel file is damaged"},
	{"PAR1\x15 and so on", "Parquet file is damaged"},
	{gzipped(clean)[:25], "gzip file is damaged"},
	{"a,b" + strings.Repeat(",", 5000) + strings.Repeat("\n1.5,2", 5000), "ends in 5000 empty names"},
	{strings.Repeat("1,", maxColumns+1), "more than 100000 cells"},
}

func TestRefusalsNameTheCause(t *testing.T) {
	for _, c := range refused {
		if got, err := readString(c.text, Options{}); err == nil {
			t.Errorf("%.60q: got %.200s, want an error", c.text, spell(got))
		} else if !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: got %q, want %q", c.text, err, c.want)
		}
	}
}

// endless is a huge file of one byte, which counts how much of it was read.
type endless struct {
	fill byte
	read int
}

func (e *endless) ReadAt(p []byte, _ int64) (int, error) {
	for i := range p {
		p[i] = e.fill
	}
	e.read += len(p)
	return len(p), nil
}

func TestHugeInputsAreRefusedEarly(t *testing.T) {
	file := &endless{fill: '7'}
	if _, err := new(reading).read(t.Context(), input{file, 1 << 30}); !errors.Is(err, errLongLine) || file.read > 2*maxLine {
		t.Errorf("a line of 1 GB: %v, after %d bytes", err, file.read)
	}
	bomb := strings.Repeat(gzipped(strings.Repeat("\n", 1<<20)), 200)
	if _, err := readString(bomb, Options{}); err == nil || !strings.Contains(err.Error(), "unpacks to more than 128 MB") {
		t.Errorf("200 MB of line ends in %d bytes: %v", len(bomb), err)
	}
}

func TestALargeGzipBombIsRefusedAsEarlyAsASmallOne(t *testing.T) {
	bomb := strings.Repeat(gzipped(strings.Repeat("\n", 1<<20)), 10_000)
	if _, err := readString(bomb, Options{}); !errors.Is(err, tooLarge(smallUnpacked)) {
		t.Errorf("10 GB in %d bytes: %v", len(bomb), err)
	}
}

func TestALongDocumentIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "long.json")
	must(t, os.WriteFile(path, nil, 0o666))
	must(t, os.Truncate(path, 1<<30))
	if _, err := ReadDocument(t.Context(), path); err == nil || !strings.Contains(err.Error(), "long.json: it has more than 256 MB") {
		t.Error(err)
	}
}

// A long file is cut into segments, and their seams must not show.
func TestLongFile(t *testing.T) {
	const rows = 60_000
	var b strings.Builder
	b.WriteString("n,late,label\r\n")
	for i := range rows {
		late, label := "", "x"
		if i >= rows-2 {
			late = "word"
		}
		if i > rows/2 {
			label = "\"é,\r\n\""
		}
		fmt.Fprintf(&b, "%d,%s,%s\r\n%s", i, late, label, strings.Repeat("\r\n", i%2))
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(7))
	got, err := readString(b.String(), Options{})
	if err != nil || got.Rows() != rows {
		t.Fatal(err, got)
	}
	cols := table.Cols(got)
	for i, v := range cols[0].Numbers {
		if v != float64(i) || (cols[2].Text[i] == "é,\r\n") != (i > rows/2) || (cols[1].Text[i] == "word") != (i >= rows-2) {
			t.Fatalf("row %d is %s", i, spell(table.Slice(got, i, i+1)))
		}
	}
	want := fmt.Sprintf("line %d has 2 cells", strings.Count(b.String(), "\n")+1)
	if _, err := readString(b.String()+"1,2\r\n", Options{}); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestNumbersAreCorrectlyRounded(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 100_000 {
		text := strconv.FormatFloat(rng.NormFloat64()*math.Pow(10, float64(rng.IntN(30)-15)), "fe"[rng.IntN(2)], rng.IntN(22)-1, 64)
		want, _ := strconv.ParseFloat(text, 64)
		point, _ := parseNumber([]byte(text), '.')
		comma, _ := parseNumber([]byte(strings.Replace(text, ".", ",", 1)), ',')
		if point != want || comma != want {
			t.Fatalf("%s read as %v and %v", text, point, comma)
		}
	}
	for _, cell := range []string{"1,23", "1,2345", "0,123", "12.5.2020", "2020-01-31", "1-2", "--1", "1_000", "1e", "e5", "%", "(1", "1 2"} {
		if v, form := parseNumber([]byte(cell), '.'); form != notNumber {
			t.Errorf("%q read as %v", cell, v)
		}
	}
}

func TestMatrix(t *testing.T) {
	for _, text := range []string{",a,b\na,1,0.5\nb,0.5,1\n", ",a,b\na,1,\nb,0.5,1\n", "v;a;b\nb;;1\na;1;0,5\n"} {
		got, err := readString(text, Options{})
		if err != nil || !IsMatrix(got) {
			t.Fatalf("%q: %v", text, err)
		}
		if m, _, err := Matrix(got); err != nil || fmt.Sprint(m.Names, m.Values.RawMatrix().Data) != "[a b] [1 0.5 0.5 1]" {
			t.Errorf("%q: %v, %v", text, m, err)
		}
	}
	if got, _ := readString("v,a,b\na,1,2\nc,3,4\n", Options{}); IsMatrix(got) {
		t.Error("other labels make a matrix")
	}
}

func TestMissingFileSuggestsAName(t *testing.T) {
	folder := t.TempDir()
	must(t, os.WriteFile(filepath.Join(folder, "losses.csv"), nil, 0o666))
	if _, err := Read(t.Context(), filepath.Join(folder, "loses.csv"), Options{}); err == nil || !strings.Contains(err.Error(), `did you mean "losses.csv"`) {
		t.Error(err)
	}
}

func BenchmarkReadCSV(b *testing.B) {
	path := filepath.Join(b.TempDir(), "u.csv")
	if err := WriteSource(b.Context(), path, noise{520_000, 10}, nil); err != nil {
		b.Fatal(err)
	}
	info, _ := os.Stat(path)
	b.SetBytes(info.Size())
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Read(b.Context(), path, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
