package plot

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"flag"
	"fmt"
	"image/color"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var gallery = flag.String("gallery", "", "a folder to save every test figure in")

const hostile = "<script>alert(1)</script>"

func names(d int, long bool) []string {
	out := make([]string, d)
	for j := range out {
		out[j] = fmt.Sprint("x", j+1)
		if long {
			out[j] = fmt.Sprint([]string{"Münchener Rückversicherungs-Gesellschaft ", hostile, "Δείκτης ", "東京", "a\x00\n"}[j%5], j+1)
		}
	}
	return out
}

// sample has a common factor, so its columns are dependent. They are uniform, or else lognormal and large.
func sample(n, d int, uniform bool) [][]float64 {
	random := rand.New(rand.NewPCG(1, 2))
	columns := make([][]float64, d)
	for range n {
		common := random.NormFloat64()
		for j := range columns {
			z := 0.8*common + 0.6*random.NormFloat64()
			x := 1e5 * math.Exp(z)
			if uniform {
				x = math.Erfc(-z/math.Sqrt2) / 2
			}
			columns[j] = append(columns[j], x)
		}
	}
	return columns
}

func wave(i, j int) float64 { return math.Cos(float64(i-j)/3) / (1 + math.Abs(float64(i-j))/9) }

func must(f *Figure, err error) *Figure {
	if err != nil {
		panic(err)
	}
	return f
}

func figures(d int, long bool) map[string]*Figure {
	variables := names(d, long)
	group := func(family string, variables []string, groups ...*Group) *Group {
		return &Group{Heading: family, Family: family, Details: []string{"θ = 2.5", "τ = 0.60"}, Variables: variables, Groups: groups}
	}
	sectors, deep := group("gaussian", nil), group("joe", variables[:1])
	for part := range slices.Chunk(variables, max(2, int(math.Sqrt(float64(d))))) {
		sectors.Groups = append(sectors.Groups, group([]string{"clayton", "gumbel"}[len(sectors.Groups)%2], part))
	}
	for j := 1; j < d; j++ {
		deep = group("joe", variables[j:j+1], deep)
	}
	random := rand.New(rand.NewPCG(3, 4))
	network := func(parent func(j int) int) *Figure {
		n := Network{Title: "Tree 1", Nodes: variables}
		for j := 1; j < d; j++ {
			family := []string{"gumbel", "t", "clayton 180°", "frank"}[j%4]
			n.Edges = append(n.Edges, Edge{parent(j), j, family, family, []string{family, "τ = 0.45"}, random.Float64()})
		}
		return Networks("Vine", "", n)
	}
	lines := Chart{Title: hostile, X: Axis{Label: variables[0]}, Y: Axis{Label: variables[1]}}
	for j, name := range variables[:min(d, MostSeries)] {
		lines.Series = append(lines.Series, Series{Name: name, X: []float64{1, 2, 3}, Y: []float64{0, wave(j, 0), float64(j)}, Colour: j})
	}
	shelves := []Shelf{{Heading: "Tree 1"}, {Heading: "Tree 2"}}
	for j, name := range variables[:min(d, 9)] {
		contour := Contour{X: Unit(name), Y: Unit(name), Values: [][]float64{{0, 1}, {1, 2}}, Levels: []float64{1}}
		shelves[j/8].Tiles = append(shelves[j/8].Tiles, Tile{"husler_reiss 270°, τ = −0.40", "given " + name, contour})
	}
	tiles := Shelves(shelves)
	tiles.Text = "Pair copulas"
	return map[string]*Figure{
		"tiles":     Titled(tiles, ""),
		"pairs":     must(Pairs{Names: variables, Columns: sample(300, d, !long), Tau: wave}.Figure(context.Background())),
		"heatmap":   Heatmap{Title: "τ", Rows: variables, Columns: variables, At: wave}.Figure(),
		"flat":      Tree("Copula", "", group("t", variables)),
		"sectors":   Tree("Nest", "", sectors),
		"deep":      Tree("Nest", "", deep),
		"dvine":     network(func(j int) int { return j - 1 }),
		"cvine":     network(func(int) int { return 0 }),
		"rvine":     network(random.IntN),
		"bars":      BarChart{Names: variables, Series: []Series{{Name: hostile, Kind: Bars, Y: sample(d, 1, !long)[0]}}, Sort: long}.Figure(),
		"lines":     must(lines.Figure()),
		"histogram": must(Histogram{Names: variables, Columns: sample(500, min(d, 3), !long)}.Figure()),
	}
}

func (l label) bounds() box {
	w := l.width(l.text)
	if l.upright {
		return box{l.at.x - l.size/2, l.at.y - w*(1-float64(l.anchor)), l.size, w}
	}
	return box{l.at.x - w*float64(l.anchor), l.at.y - l.size/2, w, l.size}
}

func checkLabels(t *testing.T, name string, f *Figure) {
	t.Helper()
	var boxes []box
	var texts []string
	for _, m := range f.marks {
		l, ok := m.(label)
		if !ok {
			continue
		}
		a := l.bounds()
		if !(a.x >= 0 && a.y >= 0 && a.right() <= f.Width && a.bottom() <= f.Height) {
			t.Fatalf("%s: %q at %v leaves the figure", name, l.text, a)
		}
		for i, b := range boxes {
			if a.x < b.right() && b.x < a.right() && a.y < b.bottom() && b.y < a.bottom() {
				t.Fatalf("%s: %q and %q collide", name, l.text, texts[i])
			}
		}
		boxes, texts = append(boxes, a), append(texts, l.text)
	}
	if len(boxes) == 0 || f.Text == "" {
		t.Errorf("%s has no labels or no plain text", name)
	}
	if *gallery != "" {
		data, _ := f.PNG(t.Context(), 1)
		if err := os.WriteFile(filepath.Join(*gallery, name+".png"), data, 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func TestLabelsNeverCollide(t *testing.T) {
	for _, d := range []int{2, 3, 5, 8, 15, 40, 100, 1000} {
		for _, long := range []bool{false, true} {
			for kind, f := range figures(d, long) {
				checkLabels(t, fmt.Sprint(kind, "-", d, "-", long), f)
			}
		}
	}
}

func TestAwkwardNumbersKeepTheirLabelsApart(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for i, column := range [][]float64{
		{0, 0}, {7, 7}, {nan, nan}, {1, inf}, {-1e308, 1e308}, {0, 5e-324}, {1e-300, 2e-300}, {1e15, 1e15 + 1},
		{1, 1 + 1e-12}, {-123456.7, -123456.1}, {1e-9, 1e9}, {0, 2.5e6}, {math.MaxFloat64, math.MaxFloat64},
	} {
		for _, log := range []bool{false, true} {
			name := fmt.Sprint("awkward-", i, "-", log)
			chart := Chart{X: Axis{Label: "x", Log: log}, Y: Axis{Log: log}, Series: []Series{{X: column, Y: column}, {Kind: Points, X: column, Y: column}}}
			for kind, f := range map[string]*Figure{
				"chart":     must(chart.Figure()),
				"histogram": must(Histogram{Names: []string{"x"}, Columns: [][]float64{column}, Density: true, Options: Options{X: AxisOptions{Log: log}, Y: AxisOptions{Log: log}}}.Figure()),
				"bars":      BarChart{Names: names(2, false), Series: []Series{{Y: column}}, Options: Options{X: AxisOptions{Log: log}}}.Figure(),
				"dates":     must(Chart{X: Axis{Label: "day", Dates: true}, Series: []Series{{X: column, Y: column}}}.Figure()),
				"pairs":     must(Pairs{Names: names(3, false), Columns: [][]float64{column, column, column}, Tau: wave}.Figure(t.Context())),
				"heatmap":   Heatmap{Rows: names(1, false), Columns: names(2, false), At: func(_, j int) float64 { return column[j] }}.Figure(),
			} {
				checkLabels(t, name+kind, f)
				if svg, _ := f.SVG(); bytes.Contains(svg, []byte("NaN,")) || bytes.Contains(svg, []byte("Inf,")) {
					t.Errorf("%s %s of %v has coordinates that are not finite", name, kind, column)
				}
			}
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	for kind, f := range figures(5, true) {
		svg, err := f.SVG()
		if err != nil {
			t.Fatal(err)
		}
		found := false
		for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatalf("%s: %v", kind, err)
			}
			switch token := token.(type) {
			case xml.StartElement:
				if token.Name.Local == "script" {
					t.Errorf("%s has a script element", kind)
				}
			case xml.CharData:
				found = found || strings.Contains(string(token), hostile)
			}
		}
		if !found {
			t.Errorf("%s does not show the name", kind)
		}
	}
}

func TestDensityIsDarkWhereThePointsAre(t *testing.T) {
	columns := sample(50_000, 2, true)
	f := must(Chart{Width: 200, Height: 200, Series: []Series{{Kind: Points, X: columns[0], Y: columns[1]}}}.Figure())
	data, err := f.PNG(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	area := f.marks[slices.IndexFunc(f.marks, func(m mark) bool { _, ok := m.(picture); return ok })].(picture)
	grey := func(x, y float64) uint8 {
		return color.GrayModel.Convert(img.At(int(area.x+x*area.w), int(area.bottom()-y*area.h))).(color.Gray).Y
	}
	if corner, centre, off := grey(0.03, 0.03), grey(0.45, 0.45), grey(0.15, 0.85); corner+30 > centre || centre+30 > off {
		t.Errorf("greys are %d in the corner, %d at the centre and %d off the diagonal", corner, centre, off)
	}
}

func TestIsolineFollowsItsLevel(t *testing.T) {
	const n = 40
	values := make([][]float64, n)
	for i := range values {
		for j := range n {
			values[i] = append(values[i], math.Hypot((float64(j)+0.5)/n-0.4, (float64(i)+0.5)/n-0.6))
		}
	}
	var length float64
	circle := isoline(values, 0.3)
	for k, s := range circle {
		if r := math.Hypot(s.to.x-0.4, s.to.y-0.6); math.Abs(r-0.3) > 1e-3 {
			t.Fatalf("a point of the circle has radius %v", r)
		}
		if s.op == 'L' {
			length += math.Hypot(s.to.x-circle[k-1].to.x, s.to.y-circle[k-1].to.y)
		}
	}
	if math.Abs(length-0.6*math.Pi) > 0.01 {
		t.Errorf("the circle has length %v", length)
	}
	checkLabels(t, "contour", Titled(Contour{X: Unit("x"), Y: Unit("y"), Width: 360, Height: 360, Values: values, Levels: []float64{0.1, 0.2, 0.3, 0.5}}.Figure(), "r", "A note."))
}

func TestLongLineKeepsItsExtremes(t *testing.T) {
	s := Series{X: make([]float64, 200_000), Y: make([]float64, 200_000)}
	for i := range s.X {
		s.X[i] = float64(i)
	}
	s.Y[77_777] = 1
	var f Figure
	if err := f.drawLine(frame{box{0, 0, 100, 100}, Axis{Max: 200_000}, Unit("")}, s); err != nil {
		t.Fatal(err)
	}
	if line := f.marks[0].(shape).path; len(line) > 1000 || !slices.ContainsFunc(line, func(s step) bool { return s.to.y == 0 }) {
		t.Errorf("the line has %d points, or has lost its spike", len(line))
	}
}

func TestMissingValuesAreCounted(t *testing.T) {
	f := must(Histogram{Names: []string{"x"}, Columns: [][]float64{{1, 2, math.NaN(), math.Inf(1), 3}}}.Figure())
	if !strings.Contains(f.Text, "x: 3 values") || !strings.Contains(f.Text, "missing or infinite: 2 values") {
		t.Error(f.Text)
	}
}

func TestFormats(t *testing.T) {
	f := figures(3, false)["pairs"]
	for extension, magic := range map[string]string{".svg": "<svg", ".png": "\x89PNG", ".pdf": "%PDF"} {
		if data, err := f.Encode(t.Context(), extension); err != nil || !bytes.HasPrefix(data, []byte(magic)) {
			t.Errorf("%s: %v", extension, err)
		}
	}
	if _, err := f.Encode(t.Context(), ".gif"); err == nil {
		t.Error("no error for .gif")
	}
	if got := Tree("Nest", "", &Group{Heading: "τ Ж", Variables: []string{"نهر"}}).Undrawable(); got != "نهر" {
		t.Errorf("undrawable: %q", got)
	}
}

func TestNumbers(t *testing.T) {
	got := []string{Count(1234567, "row"), Count(1, "row"), Fixed(-0.001, 2), Fixed(-1.5, 1), Short(12345.6, 3), Short(-2.5e-7, 3), Short(3e6, 3)}
	if want := []string{"1,234,567 rows", "1 row", "0.00", "−1.5", "12346", "−2.5e−7", "3e6"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func BenchmarkPairsOfAMillionRows(b *testing.B) {
	p := Pairs{Names: names(4, false), Columns: sample(1e6, 4, true), Tau: wave}
	for b.Loop() {
		data, _ := must(p.Figure(b.Context())).PNG(b.Context(), 2)
		b.ReportMetric(float64(len(data)), "bytes")
	}
}
