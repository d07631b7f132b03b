package tablefile

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/xuri/excelize/v2"

	"github.com/sklar-lang/sklar/internal/data/table"
)

// An export is a file as users save them. Its text is the name of one in testdata, or else the file itself.
type export struct {
	text, want    string
	note, warning string // without a warning here there must be none
}

func (e export) contents() string {
	if text, err := os.ReadFile(filepath.Join("testdata", e.text)); err == nil {
		return string(text)
	}
	return e.text
}

// styled is a number in a workbook, with a format's code or the number of a built-in one.
type styled struct {
	value  float64
	format any
}

func sheetOf(rows ...[]any) string {
	book := excelize.NewFile()
	for i, row := range rows {
		for j, v := range row {
			cell, _ := excelize.CoordinatesToCellName(j+1, i+1)
			if s, ok := v.(styled); ok {
				var style excelize.Style
				if style.NumFmt, ok = s.format.(int); !ok {
					style.CustomNumFmt = new(s.format.(string))
				}
				id, _ := book.NewStyle(&style)
				v, _ = s.value, book.SetCellStyle("Sheet1", cell, cell, id)
			}
			_ = book.SetCellValue("Sheet1", cell, v)
		}
	}
	file, _ := book.WriteToBuffer()
	return file.String()
}

const (
	fourEvents = `=["A" "B" "C" "D"] `
	threeFirms = "firm,a\nShell,1\nBP,2\nEni,3\n"
	correlated = `index=["motor" "fire" "flood"] motor=[1 0.25 0.1] fire=[NaN 1 0.5] flood=[NaN NaN 1]`
)

var exports = []export{
	{text: "newest-first-us.csv", want: `Date=["01/05/2024" "01/04/2024" "01/03/2024" "01/02/2024"] Close/Last=[130 120 110 100]`, note: `date_order = "mdy"`},
	{text: "trade_date,a\n20240105,1\n20240108,2\n", want: `trade_date=["20240105" "20240108"] a=[1 2]`},
	{text: "date,a\n011123,1\n311223,2\n", want: `date=["011123" "311223"] a=[1 2]`},
	{text: "Date,Rhine\nStation,6335020\n2024-01-02,12\n2024-01-03,13\n", want: `Rhine=[6.33502e+06 12 13]`, warning: `"Station" in place of a date`},
	{text: "name,a\nx,1\ny,3\nz,4\nw,9\ncount,4\nmean,4.25\nmin,1\n25%,2.5\n50%,3.5\n75%,5.25\nmax,9\n", want: `a=[1 3 4 9]`},
	{text: threeFirms + "Weighted average,2.4\n", want: `a=[1 2 3 2.4]`, warning: "footer = 1"},
	{text: "line,a\nx,1\ny,3\nTotal,4\nx,2\ny,6\nTotal,9\nx,1\n", want: `a=[1 3 4 2 6 9 1]`, warning: `!= "Total"`},
	{text: "Monat;a\n01.2024;1,5\n10.2020;2\n", want: `Monat=["01.2024" "10.2020"] a=[1.5 2]`},
	{text: "policy,a\n20240105,1\n20240108,2\n", want: `policy=[2.0240105e+07 2.0240108e+07] a=[1 2]`},

	{text: "footer-average.csv", want: `event` + fourEvents + `motor=[1.5 3 5 2] fire=[2 4.5 7 1]`, note: "lines 7, 8"},
	{text: "year,a,b\n2020,1,5\n2021,2,7\n2022,6,3\nSummary\nMin,1,3\nMean,3,5\nSkewness,1.5,0\nCount,3\n", want: `year=[2020 2021 2022] a=[1 2 6] b=[5 7 3]`, note: "lines 5, 6, 7, 8, 9"},
	{text: "Date,a\n2024-01-02,1\n2024-01-03,2\nAverage,1.7\n", want: `Date=["2024-01-02" "2024-01-03"] a=[1 2]`, note: "line 4"},
	{text: "line,a\nx,1\nx,2\nx Total,3\ny,4\ny Total,4\nz,5\nz,6\nz Total,11\nGrand Total,18\n", want: `line=["x" "x" "y" "z" "z"] a=[1 2 4 5 6]`, note: "lines 4, 6, 9, 10, which hold totals"},
	{text: "year,a\n2020,1.5\n2020,2\nSubtotal,3.5\n2021,4\n2021,1\nSubtotal,5\n", want: `year=[2020 2020 2021 2021] a=[1.5 2 4 1]`, note: "lines 4, 7"},
	{text: "line,kind,a\nx,p,1\nx,q,2\nx,Total,3\ny,p,4\ny,q,1\ny,Total,5\n,Summe,8\n", want: `line=["x" "x" "y" "y"] kind=["p" "q" "p" "q"] a=[1 2 4 1]`},
	{text: "footer-unlabelled-total.csv", want: `line` + fourEvents + `a=[1.5 3 5 2] b=[2 4.5 7 1]`, note: "line 6"},
	{text: "year;a\n2020;1,5\n2021;2\n2022;4\n;7,5\nSource: ours\n", want: `year=[2020 2021 2022] a=[1.5 2 4]`, note: "line 5, which holds totals"},
	{text: "a,b\n1,2\n2,4\n3,7\n6,13\n", want: `a=[1 2 3 6] b=[2 4 7 13]`, warning: "footer = 1"},
	{text: threeFirms + "Total,6\nShare,0.4\n", want: `a=[1 2 3 0.4]`, warning: "footer = 1"},
	{text: threeFirms + "\nWeighted average,2.4\n", want: `a=[1 2 3 2.4]`, warning: "footer = 1"},
	{text: threeFirms + "\nKeskiarvo,2\nSD,1\n", want: `a=[1 2 3 2 1]`, warning: "footer = 2"},
	{text: threeFirms + "Total SA,7\n", want: `firm=["Shell" "BP" "Eni" "Total SA"] a=[1 2 3 7]`},
	{text: threeFirms + "Repsol,6\n", want: `firm=["Shell" "BP" "Eni" "Repsol"] a=[1 2 3 6]`},
	{text: threeFirms + "NA,6\n", want: `firm=["Shell" "BP" "Eni" ""] a=[1 2 3 6]`},
	{text: threeFirms + "Average,5\n", want: `firm=["Shell" "BP" "Eni" "Average"] a=[1 2 3 5]`},
	{text: threeFirms + "Max,3\n", want: `firm=["Shell" "BP" "Eni" "Max"] a=[1 2 3 3]`},
	{text: "firm,a\nBP,1\nEni,2\nTotal SA,3\nOMV,4\n", want: `firm=["BP" "Eni" "Total SA" "OMV"] a=[1 2 3 4]`},
	{text: "grade,a\nGood,1\nPoor,2\nGood,3\nAverage,2\nPoor,1\nAverage,9\nGood,1\n", want: `grade=["Good" "Poor" "Good" "Average" "Poor" "Average" "Good"] a=[1 2 3 2 1 9 1]`},
	{text: "name,a\nmin,1\nmax,3\nmean,2\nsd,1\n", want: `name=["min" "max" "mean" "sd"] a=[1 3 2 1]`},

	{text: "sentinel-999.csv", want: `q=[12.5 -999 13.5 14.5 11.5] h=[1.1 1.2 -9999 1.3 -99.99]`, warning: "missing = [-9999, -999, -99.99]"},
	{text: "rain,flow\n999.9,5000\n2,-99\n0,-99\n4,300\n", want: `rain=[999.9 2 0 4] flow=[5000 -99 -99 300]`, warning: "missing = [-99, 999.9]"},
	{text: "gain,loss\n-999,9999\n-300,2500\n1200,800\n", want: `gain=[-999 -300 1200] loss=[9999 2500 800]`},

	{text: "thousands-dot-1.tsv", want: `Schaden=[1.234 12.5 950]`, warning: `decimal = ","`},
	{text: "a|b\n1.234|1\n950|2\n", want: `a=[1.234 950] b=[1 2]`, warning: `decimal = ","`},
	{text: "a\tb\n1.234\t1\n12.500\t2\n", want: `a=[1.234 12.5] b=[1 2]`},
	{text: "a\tb\n1.234\t0.5\n950\t2\n", want: `a=[1.234 950] b=[0.5 2]`},
	{text: "a,b\n1.234,1\n950,2\n", want: `a=[1.234 950] b=[1 2]`},

	{text: "currencies-mixed.csv", want: `result=[100.5 200 300 5]`, warning: "$, €, £, ¥"},
	{text: "a;b\n5 €;1\n6 £;2\n", want: `a=[5 6] b=[1 2]`, warning: "€, £"},
	{text: "a,b\n$5,€1\n$6,€2\n", want: `a=[5 6] b=[1 2]`},

	{text: "bloomberg-first-column.csv", want: `a=[1.5 NaN 2.5 NaN 3.5] b=[2.5 3.5 4.5 NaN 6.5]`},
	{text: "a,b,c\n#N/A Field Not Applicable,1,x\n2,#ZAHL!,#N/A N/A\n3,4,y\n", want: `a=[NaN 2 3] b=[1 NaN 4] c=["x" "" "y"]`},

	{text: "xlsx-date-mm.yyyy.xlsx", want: `period=["2021-03-28" "2021-05-28" "2021-10-28" "2021-12-28"] v=[3.5 5.5 10.5 12.5]`},
	{text: "xlsx-dates-after-row-200.xlsx", want: `"" "202`},
	{text: "xlsx-number-as-date-mark.xlsx", want: `loss=[1.2345675e+06 2500 35000 1200.25]`},
	{
		text: sheetOf([]any{"a", "b", "c", "d", "e"},
			[]any{styled{45322, "yyyy"}, styled{45322, `[$-407]mmmm`}, styled{0.5, 20}, styled{1.5, "[h]:mm"}, styled{12, `0.0 "days";[Red]\-0`}},
			[]any{styled{45323, 31}, styled{45323, "dddd"}, styled{0.25, "h:mm AM/PM"}, styled{0.25, 46}, styled{20240131, `00\-00\-00`}}),
		want: `a=["2024-01-31" "2024-02-01"] b=["2024-01-31" "2024-02-01"] c=["12:00:00" "06:00:00"] d=[1.5 0.25] e=[12 2.0240131e+07]`, note: "in days",
	},
	{text: "xlsx-text-number-1.xlsx", want: `loss=[1.234 2.5 3.5 7]`, note: "decimal comma"},
	{text: sheetOf([]any{"a"}, []any{"3,5"}, []any{"4,5"}, []any{1.234}), want: `a=[3.5 4.5 1.234]`},
	{text: sheetOf([]any{"a"}, []any{"1,234"}, []any{2.5}), want: `a=[1234 2.5]`, warning: `decimal = ","`},

	{text: "header-yfinance-two.csv", want: `"2024-01-06"] Close AAA=[100.5 104.5 108.5 112.5 116.5] Close BBB=[101.5 105.5 109.5 113.5 117.5] Volume AAA=[`},
	{text: "Price,Close,High\nTicker,AAA,AAA\nDate,,\n2024-01-02,1,2\n2024-01-03,3,4\n", want: `Date=["2024-01-02" "2024-01-03"] Close=[1 3] High=[2 4]`},
	{text: "header-merged.xlsx", want: `year=[2020 2021 2022] Motor paid=[1.5 2.5 3.1] Motor incurred=[2.5 3.5 4.1] Fire paid=[3.5 4.5 5.1] Fire incurred=[4.5 5.5 6.1]`},
	{text: ",Motor,,Fire,\nregion,2020,2021,2020,2021\nN,1.5,2,3,4\nS,5,6,7,8\nW,1,1,1,1\n", want: `region=["N" "S" "W"] Motor 2020=[1.5 5 1] Motor 2021=[2 6 1] Fire 2020=[3 7 1] Fire 2021=[4 8 1]`},
	{text: "Losses,,,,\n,2020,,2021,\nline,paid,open,paid,open\nx,1,2,3,4\ny,5,6,7,8\nz,1,1,1,1\n", want: `line=["x" "y" "z"] 2020 paid=[1 5 1] 2020 open=[2 6 1] 2021 paid=[3 7 1] 2021 open=[4 8 1]`},
	{text: "header-bloomberg.csv", want: `Dates=["1/2/2024" "1/3/2024" "1/4/2024" "1/5/2024" "1/8/2024"] AAA Index=[101.5 102.5 103.5 104.5 104.5] BBB Index=[54.5 55.5 56.5 57 57]`},
	{
		text: ",A Equity,,B Equity,\n,Last,Open,Last,Open\nDates,PX_LAST,PX_OPEN,PX_LAST,PX_OPEN\n1/22/2024,1,2,3,4\n1/23/2024,5,6,7,8\n1/24/2024,1,1,1,1\n",
		want: `Dates=["1/22/2024" "1/23/2024" "1/24/2024"] A Equity Last PX_LAST=[1 5 1] A Equity Open PX_OPEN=[2 6 1] B Equity Last PX_LAST=[3 7 1]`,
	},
	{text: ",A,A,B\n,x,y,x\nline,,,\nm,1.5,2,3\nf,5,6,7\ng,1,2,3\n", want: `line=["m" "f" "g"] A x=[1.5 5 1] A y=[2 6 2] B x=[3 7 3]`},
	{text: "Date,Q,,H\n,mean,max,\n,l/s,l/s,m\n2024-01-02,1,2,3\n2024-01-03,3,4,5\n2024-01-04,3,4,5\n", want: `Q mean l/s=[1 3 3] Q max l/s=[2 4 4] H m=[3 5 5]`},
	{text: "a,b\n# note\n1,2\n3,4\n", want: `a=[1 3] b=[2 4]`},
	{text: "Price,C,C,V\nTicker,A,B,A\nDate,,,\n20240102,1,2,3\n20240103,3,4,5\n20240104,3,4,5\n", want: `Date=["20240102" "20240103" "20240104"] C A=[1 3 3]`},
	{text: "day,a,b\nMon,,\nTue,1,2\nWed,3,4\n", want: `day=["Mon" "Tue" "Wed"] a=[NaN 1 3] b=[NaN 2 4]`},

	{text: "rdb-daily.rdb", want: `site_no=["01234567" "01234567" "01234567" "01234567"] datetime=["2024-01-01" "2024-01-02" "2024-01-03" "2024-01-04"] 1_00060_00003=[1200 1350 990 870]`},
	{
		text: "# peaks, by year\nsite_no\tpeak_dt\tpeak_va\tpeak_cd\tgage_ht\n15s\t10d\t8s\t33s\t8s\n01\t1936-03-19\t4800\t2,6\t9.5\n01\t1937-04-27\t3100\n# end\n01\t1938-09-21\t900\t5\n",
		want: `site_no=["01" "01" "01"] peak_dt=["1936-03-19" "1937-04-27" "1938-09-21"] peak_va=[4800 3100 900] peak_cd=["2,6" "" "5"] gage_ht=[9.5 NaN NaN]`,
	},

	{text: "triangle-ragged.csv", want: correlated},
	{text: "motor;fire;flood\n1\n0,25;1\n0,1;0,5;1\n", want: correlated},
	{text: "motor,fire,flood\n1,,\n0.25,1,\n0.1,0.5,1\n", want: correlated},
	{text: "motor 1\nfire 0.25 1\nflood 0.1 0.5 1\n", want: correlated},
	{text: "1,0.25,0.1\n1,0.5\n1\n", want: `index=["x1" "x2" "x3"] x1=[1 NaN NaN] x2=[0.25 1 NaN] x3=[0.1 0.5 1]`},
	{text: "year,d1,d2,d3\n2021,10,15,16\n2022,11,17,\n2023,12,,\n", want: `year=[2021 2022 2023] d1=[10 11 12] d2=[15 17 NaN] d3=[16 NaN NaN]`},

	{text: "numpy-header.csv", want: `a=[1.5 2.5 3.25 4 5] b=[10 20 NaN 40 55]`},
	{text: "# a run\n# a b\n1.5 2\n3 4\n", want: `a=[1.5 3] b=[2 4]`},
	{text: "# of claims,paid\n1,2.5\n3,4\n", want: `# of claims=[1 3] paid=[2.5 4]`},

	{text: "r-rownames-unquoted.txt", want: `a=[2.25 4 7] b=[20 41 9]`, note: "numbers the rows"},
	{text: "a b\n3 1.5 2\n1 2.5 4\n7 3 5\n", want: `a=[1.5 2.5 3] b=[2 4 5]`, note: "numbers the rows"},

	{text: "parquet-uuid.parquet", want: `id=["bdceea15-eef4-4257-bf8d-e85295ba6b3c" `, note: "binary data: iv"},
}

func TestExports(t *testing.T) {
	for _, e := range exports {
		got, err := readString(e.contents(), Options{})
		if err != nil {
			t.Errorf("%.80q: %v", e.text, err)
			continue
		}
		notes, warnings := table.Remarks(got)
		if !strings.Contains(spell(got), e.want) || !strings.Contains(strings.Join(notes, "\n"), e.note) ||
			(warnings == nil) != (e.warning == "") || !strings.Contains(strings.Join(warnings, "\n"), e.warning) {
			t.Errorf("%.80q: got %.300s with %q, want %+v", e.text, spell(got), got.Notes(), export{"", e.want, e.note, e.warning})
		}
	}
}

func TestSummariesInALongFile(t *testing.T) {
	const groups = 30_000
	var b strings.Builder
	for i := range groups {
		fmt.Fprintf(&b, "MAX,%d\nBP,%d\nSubtotal,%d\n", i+1, 2*i+3, 3*i+4)
	}
	got, err := readString("ticker,a\n"+b.String(), Options{})
	if err != nil || got.Rows() != 2*groups || spell(table.Slice(got, 2*groups-2, 2*groups)) != `ticker=["MAX" "BP"] a=[30000 60001]` {
		t.Fatal(got.Rows(), err)
	}
}

var remedy = regexp.MustCompile(`\b(sep|decimal|encoding|skip|header|footer|missing|text|date_order) = (\[[^\]]*\]|"[^"]*"|true|false|-?[\d.]*\d)`)

// follow sets an option as a message spells it.
func follow(t *testing.T, name, spelt string) (o Options) {
	switch spelt = strings.NewReplacer("true", "1", "false", "0").Replace(spelt); name {
	case "missing", "text":
		spelt = regexp.MustCompile(`(^|, )(-?[\d.]+)`).ReplaceAllString(strings.Trim(spelt, "[]"), `$1"$2"`)
		spelt = "[" + spelt + "]"
	case "date_order":
		name = "DateOrder"
	}
	must(t, json.Unmarshal(fmt.Appendf(nil, "{%q: %s}", name, spelt), &o))
	return o
}

var withRemedies = []string{
	"a,b\n1,2\nIce,4\n5,Eqp\n6,7\nSsn,8\n9,9\n",
	"a,b\n1,2\n3,4\n5,6\n7\nSource: ours\n",
	"year,b\n2020,1\n2021,2\nTotal,7\n\nSource: ours\n",
	"Losses\n\na,b\nmm,kg\n1,2\n3,4\n",
	"Losses\n\n2019,2020\n1.5,2.5\n3.5,4.5\n",
	"TOA5,site,logger\nTIME,a,b\nTS,mm,K\n,Tot,Avg\n" + strings.Repeat("2024-01-02,1,2\n", 5),
	threeFirms + "Mean,7\nMax,9\n",
	sheetOf([]any{"a"}, []any{"1,234"}, []any{7}),
	sheetOf([]any{"a"}, []any{"1,5"}, []any{"2.5"}, []any{"3.5"}),
}

// TestRemediesWork reads each file again with each argument that its error or its warnings offer.
func TestRemediesWork(t *testing.T) {
	texts, followed := withRemedies, 0
	for _, c := range refused {
		texts = append(texts, c.text)
	}
	for _, e := range exports {
		texts = append(texts, e.contents())
	}
	for _, text := range texts {
		var message string
		if got, err := readString(text, Options{}); err != nil {
			message = err.Error()
		} else {
			message = strings.Join(got.Notes(), "\n")
		}
		for _, match := range remedy.FindAllStringSubmatch(message, -1) {
			got, err := readString(text, follow(t, match[1], match[2]))
			if followed++; err != nil {
				t.Errorf("%.60q: %s\nbut with %s: %v", text, message, match[0], err)
			} else if _, warnings := table.Remarks(got); strings.Contains(strings.Join(warnings, ""), match[0]) {
				t.Errorf("%.60q: %s is offered again", text, match[0])
			}
		}
	}
	if followed < 40 {
		t.Errorf("only %d remedies were found", followed)
	}
}

func TestParquetOfOtherWriters(t *testing.T) {
	type lists struct {
		Paths []float64 `parquet:"paths,list"`
	}
	for text, want := range map[string]string{export{text: "parquet-only-lists.parquet"}.contents(): "(x)", string(parquetOf(t, []lists{{}})): "(paths)"} {
		if _, err := readString(text, Options{}); err == nil || !strings.Contains(err.Error(), "only columns of lists or records, which are not read "+want) {
			t.Error(err)
		}
	}

	type bytesRow struct {
		Half [2]byte `parquet:"half"`
		Blob []byte  `parquet:"blob"`
		Day  int32   `parquet:"trade_date"`
	}
	halves := parquetOf(t, []bytesRow{{[2]byte{0, 0xbe}, []byte{0xff}, 20240131}, {[2]byte{1, 0}, nil, 20240201}, {[2]byte{0, 0x7c}, nil, 20240202}})
	halves = rewritten(t, halves, func(m *format.FileMetaData) { m.Schema[1].LogicalType.Value, m.NumRows = new(format.Float16Type), 0 })
	files := map[string][]byte{`half=[-1.5 5.960464477539063e-08 +Inf] trade_date=["20240131" "20240201" "20240202"]`: halves}

	block, err := parquet.Lz4Raw.Encode(nil, []byte("\x01\x00\x00\x00\x02\x00\x00\x00"))
	must(t, err)
	framed := append(binary.BigEndian.AppendUint32([]byte{0, 0, 0, 8}, uint32(len(block))), block...)
	files["a=[1 2]"] = onePage(t, format.Int32, format.Lz4, format.Plain, false, framed, 8)
	files["a=[1 2] "] = onePage(t, format.Int32, format.Lz4, format.Plain, false, block, 8)
	for want, file := range files {
		if got, err := readString(string(file), Options{}); err != nil || spell(got) != strings.TrimSpace(want) {
			t.Errorf("want %s: %v, %v", want, got, err)
		}
	}

	packed := parquetOf(t, []variedRow{{Path: "abcdefgh"}}, parquet.Compression(&parquet.Snappy))
	if _, err := readString(string(bytes.ReplaceAll(packed, []byte("abcdefgh"), []byte("abcdefgx"))), Options{}); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("a changed letter: %v", err)
	}
}
