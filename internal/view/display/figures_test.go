package display

import (
	"bytes"
	"encoding/base64"
	"image/png"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/view/diagnose"
)

func clayton(rotation float64) family.Family {
	return must(family.New("clayton", family.Number("theta", 2), family.Number("rotate", rotation)))
}

var cellPattern = regexp.MustCompile(`<td[^>]*>([^<]*)</td>`)

func cellsIn(html string) (cells []string) {
	for _, match := range cellPattern.FindAllStringSubmatch(html, -1) {
		cells = append(cells, match[1])
	}
	return cells
}

func TestDisplaysWithFiguresAlsoSendAPNG(t *testing.T) {
	pair := must(clayton(0).Over("a", "b"))
	data := must(lazy(pair, 70).Table(t.Context()))
	for _, x := range []any{
		clayton(0), must(vine.DVine(numbered(3), []family.Family{clayton(0)})), data, must(diagnose.Run(t.Context(), pair, data, diagnose.Options{})),
	} {
		b := must(Value(t.Context(), x))
		forms, _ := b.MIME()
		size, err := png.DecodeConfig(bytes.NewReader(must(base64.StdEncoding.DecodeString(forms["image/png"]))))
		if err != nil || size.Width != 2*b.Width || !strings.Contains(forms["text/html"], "<table") {
			t.Errorf("%T has a PNG of width %d for %d (%v), or no HTML", x, size.Width, b.Width, err)
		}
	}
}

func TestAnImageThatComesOnlyAsHTMLIsSent(t *testing.T) {
	if forms, _ := (Bundle{HTML: imageStart + `png;base64,AA">`}).MIME(); forms["text/html"] == "" {
		t.Error(forms)
	}
}

func TestEachRotationShowsItsTailInItsOwnCorner(t *testing.T) {
	for rotation, column := range map[float64]string{0: "lower tail λ", 90: "lower right λ", 180: "upper tail λ", 270: "upper left λ"} {
		f := clayton(rotation)
		for j, cell := range factsOf(f).cells()[3:] {
			if want := map[bool]string{true: "0.707", false: "0.000"}[factsHeader[3+j] == column]; cell != want {
				t.Errorf("at %v°, the %s is %s", rotation, factsHeader[3+j], cell)
			}
		}
		// The contours of an edge have their spike in that corner too, with the first variable across.
		tile, _, err := Contour{Scale: Normal, Of: PDF}.tile(t.Context(), vine.Edge{First: "a", Second: "b", Family: f})
		last := len(tile.Values) - 1
		corners := map[string]float64{
			"lower tail λ": tile.Values[0][0], "lower right λ": tile.Values[0][last], "upper left λ": tile.Values[last][0], "upper tail λ": tile.Values[last][last],
		}
		for corner, density := range corners {
			if err != nil || corner != column && density >= corners[column]/10 || tile.X.Label != "a" {
				t.Errorf("at %v°, the densities are %v (%v)", rotation, corners, err)
			}
		}
	}
}

func TestAVineShowsWholeTreesOfPairCopulas(t *testing.T) {
	for d, want := range map[int]struct {
		panels int
		rest   string
	}{3: {3, "0.25."}, 30: {29, "28 more dependent edges."}, 50: {shownEdges, "62 more dependent edges."}} {
		trees := [][]family.Family{{clayton(0)}, {withTau("frank", 0.2)}}
		f := must(firstEdgeContours(t.Context(), must(vine.DVine(numbered(d), trees...))))
		if got := strings.Count(f.Text, "τ = "); got != want.panels || !strings.HasSuffix(f.Text, want.rest) || f.Width > 960 {
			t.Errorf("%d variables give %d panels, %v wide:\n%s", d, got, f.Width, f.Text)
		}
	}
}

func TestDecimalPointsStandInLine(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		x := make([]float64, 6)
		spread, decimals := 8*random.Float64(), math.Pow10(random.IntN(9))
		for i := range x {
			x[i] = math.Round(random.NormFloat64()*math.Pow(10, spread*(random.Float64()-0.5))*decimals) / decimals
		}
		cells := cellsIn(must(Value(t.Context(), must(table.New([]string{"x"}, [][]float64{x})))).HTML)
		var after []int
		for i, cell := range cells {
			// What follows the whole part is measured in half digits, as a point is about that wide.
			rest := strings.TrimLeft(cell, "−0123456789")
			after = append(after, 2*len([]rune(rest))-strings.Count(rest, ".")-strings.Count(rest, "\u00a0"))
			read := must(strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(cell), "−", "-"), 64))
			if strings.Contains(cell, "-") || math.Abs(read-x[i]) > 5.1e-6*math.Abs(x[i]) {
				t.Fatalf("%v is written %q", x[i], cell)
			}
		}
		if len(cells) != len(x) || slices.Min(after) != slices.Max(after) {
			t.Fatalf("%v is written %q", x, cells)
		}
	}
}
