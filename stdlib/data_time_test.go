package stdlib

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sklar-lang/sklar/interp"
)

func folderWith(t *testing.T, files map[string]string) interp.Options {
	folder := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return interp.Options{Dir: folder}
}

func TestReturnsFollowTimeInEachSpellingAndOrder(t *testing.T) {
	const script = `p = read("p.csv"); late = p[p.Date >= "2024-01-01"]
		result = [log_returns(p).A, log_returns(p.A), log_returns(p[["A", "B"]]).B, log_returns(table(a = 2 * p.A)).a, log_returns(late.A),
			log_returns(concat(p[p.A > 103][["A"]], p[p.A <= 103][["A"]])).A, diff(log(p.A)), sort(table(p, before = lag(p.A)), by = "Date").before,
			year(sort(p.Date)), month(log_returns(p)), iso_date(merge(p.B, late.A).Date), max(p, by = year(p.Date)), (100 * log_returns(p)).B]`
	rng, want := rand.New(rand.NewPCG(1, 2)), ""
	for _, layout := range []string{time.DateOnly, "01/02/2006", "02/01/2006", "1/2/06", "02.01.2006", "2-Jan-06", `"Jan 2, 2006"`, "2 January 2006",
		"20060102", "2006/01/02", "2006-01-02T15:04:05-07:00", "1/2/2006 3:04 PM"} {
		var rows []string
		for i := range 30 {
			day := time.Date(2023, 12, 11+2*i, 0, 0, 0, 0, time.UTC)
			rows = append(rows, fmt.Sprintf("%s,%d,%d\n", day.Format(layout), 100+i*i%7, 50+i))
		}
		for _, order := range []string{"oldest first", "newest first", "shuffled"} {
			got, err := runOnData(t, folderWith(t, map[string]string{"p.csv": "Date,A,B\n" + strings.Join(rows, "")}), script)
			if want == "" {
				want = got
			}
			if err != nil || got != want || !strings.HasPrefix(got, "[[0.00995033085316808") {
				t.Errorf("%s, %s: %v\n%s", layout, order, err, got)
			}
			if slices.Reverse(rows); order == "newest first" {
				rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
			}
		}
	}
}

var datedFiles = map[string]string{
	"us.csv":      "Date,Close\n01/16/2024,4\n01/12/2024,3\n01/02/2024,2\n12/29/2023,1\n",
	"de.csv":      "Datum;Close\n02.01.2024;20\n12.01.2024;30\n15.01.2024;35\n16.01.2024;40\n",
	"uk.csv":      "Date,Close\n02/01/2024,200\n16/01/2024,400\n17/01/2024,500\n",
	"open.csv":    "Date,P\n01/02/2024,1\n02/01/2024,2\n",
	"long.csv":    "Date,Ticker,P\n2024-01-03,A,2\n2024-01-02,A,1\n2024-01-02,B,20\n2024-01-03,B,10\n2024-01-04,A,4\n",
	"months.csv":  "month,P\n202402,2\n202312,1\n",
	"times.csv":   "Date,Time,P\n2024-01-02,10:00,4\n2024-01-02,9:30,1\n",
	"undated.csv": "Date,P\n2024-01-03,4\n,2\n2024-01-02,1\n",
	"years.csv":   "Year,Month,P\n2024,2,4\n2024,1,2\n2023,12,1\n",
	"blocks.csv":  "Year,Month,P\n2024,1,4\n2024,2,8\n2023,11,1\n2023,12,2\n",
	"water.csv":   "Year,Month,P\n2023,12,1\n2023,1,2\n2024,12,4\n2024,1,8\n",
	"options.csv": "Expiry Date,Trade Date,P\n2025-03-14,2024-01-17,4\n2025-06-20,2024-01-16,1\n",
	"short.csv":   "trade_date,P\n202403,4\n202402,3\n202352,1\n",
	"levels.csv":  "index,P\n185010,4\n185003,3\n185007,1\n",
	"weeks.csv":   "Week,P\n2024-W03,4\n2024-W02,1\n",
	"pasted.csv":  "Date,A,Date,B\n2024-01-16,2,2024-01-17,30\n2024-01-15,1,2024-01-16,20\n",
	"total.csv":   "Line,Paid\nTotal,30\nMotor,10\nFire,20\n",
	"stray.csv":   "Date,P\n2024-01-03,4\n2024-02-30,2\n2024-01-02,1\n",
}

const readDated = `us = read("us.csv"); de = read("de.csv"); uk = read("uk.csv"); long = read("long.csv"); open = read("open.csv")
	a = table(id = ["x", "y", "x", ""], v = 1..4); b = table(id = ["z", "x"], w = [5, 6]); result = `

func TestDatesAndMerging(t *testing.T) {
	options := folderWith(t, datedFiles)
	for expression, want := range map[string]string{
		`sort(us, by = "Date").Date`:                                                                                 `["12/29/2023","01/02/2024","01/12/2024","01/16/2024"]`,
		`sort(unique(us.Date), descending = true)[4]`:                                                                `"12/29/2023"`,
		`[us.Date == "01/02/2024", "2024-01-02" == us.Date]`:                                                         `[[false,false,true,false],[false,false,true,false]]`,
		`us[us.Date > "2024" and "2024-01-12" >= us.Date].Close`:                                                     `[3,2]`,
		`[us[us.Date < "01/03/2024"].Close, sum(us.Date <= "2023-12-32")]`:                                           `[[2,1],1]`,
		`[us.Date[1..3] == de.Datum[[4, 3, 1]], month(us[2..3].Date)]`:                                               `[[true,false,true],[1,1]]`,
		`[year(open), year("5 Jan 2024"), sum(open, by = "Date").P]`:                                                 `[[2024,2024],2024,[1,2]]`,
		`diff(read("open.csv", date_order = "dmy").P)`:                                                               `[-1]`,
		`diff(read("years.csv").P)`:                                                                                  `[1,2]`,
		`[diff(row_sum(us)), diff(ifelse(us.Close > 3, 9, us.Close)), diff(concat(us.Close[3..4], us.Close[1..1]))]`: `[[1,1,1],[1,1,6],[1,2]]`,
		`iso_date(open.Date, "mdy")`:                                                                                 `["2024-01-02","2024-02-01"]`,
		`[diff(read("months.csv")), diff(read("times.csv").P)]`:                                                      `[{"month":["202402"],"P":[1]},[3]]`,
		`[read("months.csv").month >= "2024-02-01", read("months.csv").month % 100]`:                                 `[[true,false],[2,12]]`,
		`[diff(us.Close, by_date = false), diff(us.Close, 2), diff([1, 4, 9])]`:                                      `[[-1,-1,-1],[2,2],[3,5]]`,
		`[lag(us.Close), lag(us.Close, -2)]`:                                                                         `[[3,2,1,"NaN"],["NaN","NaN",4,3]]`,
		`[tail(us, 1), tail(us.Date, 1), tail(1..9, 2), tail(vast, 1).k]`:                                            `[{"Date":["12/29/2023"],"Close":[1]},["12/29/2023"],[8,9],[1000000000000]]`,
		`max(us, by = year(us.Date))`:                                                                                `{"year":[2023,2024],"Close":[1,4]}`,
		`concat(us[3..3], uk[1..1]).Date`:                                                                            `["2024-01-02","2024-01-02"]`,

		`[diff(read("blocks.csv").P), diff(read("water.csv").P)]`:                             `[[1,2,4],[1,2,4]]`,
		`diff(read("options.csv").P)`:                                                         `[3]`,
		`[diff(cdf(uniform(0, 8), us.Close)), diff(table(a = us.Close, b = [8, 4, 2, 1]).b)]`: `[[0.125,0.125,0.125],[1,2,4]]`,
		`[us.Date in ["2024-01-12", "01/16/2024"], us.Date in de.Datum]`:                      `[[true,true,false,false],[true,true,true,false]]`,
		`[open.Date in ["01/02/2024"], read("months.csv").month in [202312]]`:                 `[[true,false],[false,true]]`,
		`month(table(Date = ["1.2.24", "3.4.24"]))`:                                           `[2,4]`,
		`merge(read("times.csv"), read("times.csv"), by = ["Date", "Time"]).P`:                `[1,4]`,

		`merge(us, de, uk)`:                                  `{"Date":["01/02/2024","01/16/2024"],"Close":[2,4],"Close_2":[20,40],"Close_3":[200,400]}`,
		`diff(merge(g = us.Close, s = de))`:                  `{"Date":["01/12/2024","01/16/2024"],"g":[1,1],"s":[10,10]}`,
		`merge(us[1..1], uk[2..3], all = true)`:              `{"Date":["2024-01-16","2024-01-17"],"Close":[4,"NaN"],"Close_2":[400,500]}`,
		`merge(read("times.csv"), us).Close`:                 `[2,2]`,
		`merge(us, m = read("months.csv"))`:                  `{"Date":["12/29/2023"],"Close":[1],"m":[1]}`,
		`merge(a, b)`:                                        `{"id":["x","x"],"v":[1,3],"w":[6,6]}`,
		`merge(b, a, by = "id", all = true)`:                 `{"id":["z","x","x","y",""],"w":[5,6,6,"NaN","NaN"],"v":["NaN",1,3,2,4]}`,
		`merge(long, long, ["Date", "Ticker"])`:              `a key is named as by = "id"`,
		`widen(long)`:                                        `{"Date":["2024-01-02","2024-01-03","2024-01-04"],"A":[1,2,4],"B":[20,10,"NaN"]}`,
		`columns(widen(table(long, V = 1)))`:                 `["P A","P B","V A","V B"]`,
		`widen(table(a[1..3], k = [1, 1, 2]), values = "v")`: `{"k":[1,2],"x":[1,3],"y":[2,"NaN"]}`,

		`log_returns(long)`:                       "widen(t)",
		`log_returns(long.P)`:                     "dates repeat: Date is 2024-01-02 in rows 2 and 3",
		`log_returns(open)`:                       `date_order = "mdy" for 2 January 2024`,
		`sort(open, by = "Date")`:                 `date_order = "dmy" for 1 February 2024`,
		`month(open)`:                             "date_order",
		`merge(open, de)`:                         "date_order",
		`de.Datum > "01/02/2024"`:                 `[false,false,false,false]`,
		`long.Date > "01/03/2024"`:                "write the year first",
		`diff(read("undated.csv"))`:               "row 2 has no date",
		`diff(read("stray.csv"))`:                 `"2024-02-30" in row 2 is not a date`,
		`diff(table(a = us.Close, b = de.Close))`: "merge(a, b)",
		`us - table(de[["Datum"]], Close = 1)`:    "different dates",
		`merge(long, long)`:                       "keys repeat in both",
		`widen(concat(long, long))`:               "rows 2 and 7 are both",
		`read("us.csv", date_order = "dmy")`:      "not all in the order",
		`year(t.day)`:                             "must be dates",
	} {
		got, err := runOnData(t, options, readDated+expression)
		if err != nil && strings.ContainsAny(want[:1], "[{") || err != nil && !strings.Contains(err.Error(), want) || err == nil && got != want {
			t.Errorf("%s is %s, %v, not %s", expression, got, err, want)
		}
	}
}

func TestWarningsOfRowsThatMayMislead(t *testing.T) {
	const paired = "paired by their place"
	folder := folderWith(t, datedFiles).Dir
	for expression, want := range map[string]string{
		`table(us[1..3], change = diff(us.Close))`:            "row 1 has 01/16/2024 on one side and 01/02/2024 on the other",
		`table(day = us.Date[2..4], change = diff(us.Close))`: paired,
		`diff(us.Close) / us.Close[2..4]`:                     paired,
		`tau(log_returns(us.Close), us.Close[2..4])`:          paired,
		`table(a = diff(de.Close), b = diff(us.Close))`:       paired,
		`diff(read("weeks.csv").P)`:                           `"2024-W03" are in a spelling`,
		`diff(read("short.csv").P)`:                           `"202403" are in a spelling`,
		`mean(read("levels.csv")).index`:                      "",
		`read("pasted.csv")`:                                  `merge(t[["Date", "A"]], t[["Date_2", "B"]])`,
		`read("total.csv")`:                                   "line 2 is the total of the rows below",

		`[us.Close[1..3] / us.Close[2..4], us.Close - lag(us.Close), long.P[2..4] - long.P[3..5]]`: "",
		`table(de[2..4], change = diff(de.Close), before = de.Close[1..3])`:                        "",
		`table(sort(us, by = "Date")[2..4], change = diff(us.Close))`:                              "",
		`diff(read("weeks.csv")[[2, 1]].P, by_date = false)`:                                       "",
		`read("total.csv", footer = 0)`:                                                            "",
	} {
		_, notes, err := runScript(t, folder, readDated+expression)
		if err != nil || !strings.Contains(notes, want) || strings.Contains(notes, "warning") != (want != "") {
			t.Errorf("%s noted %q (%v), want %q", expression, notes, err, want)
		}
	}
}

// Each call here is the remedy that the error of the first one offers, word for word.
func TestRemediesForDatesWork(t *testing.T) {
	options := folderWith(t, datedFiles)
	for _, c := range []struct{ setup, fails, remedy string }{
		{`t = read("long.csv")`, "log_returns(t)", "widen(t)"},
		{`t = read("undated.csv")`, "log_returns(t)", `drop_missing(t, columns = "Date")`},
		{`t = read("stray.csv")`, "log_returns(t)", "t[not is_nan(year(t))]"},
		{`t = read("long.csv")`, `merge(t, read("long.csv"))`, `mean(t, by = "Date")`},
		{`t = concat(read("long.csv"), read("long.csv"))`, "widen(t)", `sum(t, by = ["Date", "Ticker"])`},
		{`t = table(k = [1, 1], s = ["a", ""], v = 1..2)`, `widen(t, by = "k")`, `drop_missing(t, columns = "s")`},
		{`x = ["01/02/2024", "02/01/2024"]; t = x`, "sort(t)", `iso_date(x, "dmy")`},
	} {
		if _, err := runOnData(t, options, c.setup+"; "+c.fails); err == nil || !strings.Contains(err.Error(), c.remedy) {
			t.Errorf("%s does not offer %s: %v", c.fails, c.remedy, err)
		}
		if _, err := runOnData(t, options, c.setup+"; t = "+c.remedy+"; result = "+c.fails); err != nil {
			t.Errorf("after %s: %v", c.remedy, err)
		}
	}
}

func TestSixDigitsAreDates(t *testing.T) {
	for cells, order := range map[string]string{
		"000104 000103 991231": "", "020224 310124 300124": "", "020224 013124 013024": "", "10124 11223 311023": "", "200112 200111 200110": `, date_order = "ymd"`,
	} {
		days := strings.Fields(cells)
		folder := t.TempDir()
		if err := os.WriteFile(filepath.Join(folder, "p.csv"), fmt.Appendf(nil, "date,p\n%s,7\n%s,3\n%s,1\n", days[0], days[1], days[2]), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, _, err := runScript(t, folder, `t = read("p.csv"`+order+`); assert all(diff(t.p) == [2, 4]) and max(year(t)) >= 2000 and max(year(t)) != 2001`); err != nil {
			t.Errorf("%s: %v", cells, err)
		}
	}
}
