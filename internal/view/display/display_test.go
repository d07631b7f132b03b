package display

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/copula/nest"
	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/view/diagnose"
)

const hostile = `<script>alert(1)</script>`

func must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

func withTau(name string, tau float64) family.Family {
	return must(family.New(name, family.Number("tau", tau)))
}

func numbered(d int) []string {
	names := make([]string, d)
	for j := range names {
		names[j] = fmt.Sprint("x", j+1)
	}
	return names
}

func lazy(m copula.Model, n int64) *copula.Sample {
	return must(copula.NewSample(context.Background(), m, n, copula.Options{Seed: 1}))
}

// visibleText checks that a fragment has only what every viewer keeps, and returns what a reader sees.
func visibleText(t *testing.T, fragment string) string {
	t.Helper()
	decoder := xml.NewDecoder(strings.NewReader(fragment))
	decoder.Strict, decoder.AutoClose = false, []string{"img"}
	var text strings.Builder
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return text.String()
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			text.Write(token)
		case xml.StartElement:
			if !slices.Contains(strings.Fields("div p strong small span table thead tbody tr th td img"), token.Name.Local) {
				t.Errorf("has the element %s", token.Name.Local)
			}
			for _, a := range token.Attr {
				if name := a.Name.Local; !slices.Contains(strings.Fields("src width alt align style"), name) ||
					name == "src" && !strings.HasPrefix(a.Value, "data:image/") {
					t.Errorf("has the attribute %s=%.30q", name, a.Value)
				}
			}
		}
	}
}

func TestNamesStayText(t *testing.T) {
	names := []string{hostile, `" onerror="x`, "c"}
	gumbel := withTau("gumbel", 0.5)
	flat, pair := must(gumbel.Over(names...)), must(gumbel.Over(names[:2]...))
	data := must(lazy(flat, 70).Table(t.Context()))
	for _, x := range []any{
		flat, pair, data, lazy(flat, 5), must(copula.Tau(t.Context(), flat)),
		must(vine.DVine(names, []family.Family{gumbel})),
		must(kendall.New(gumbel, kendall.Member{Model: pair}, kendall.Member{Variable: "z"})),
		must(nest.New(nest.Group{Family: gumbel, Members: []nest.Member{{Variable: hostile}, {Variable: "z"}}})),
		must(diagnose.Run(t.Context(), must(withTau("gumbel", 0.1).Over(names[:2]...)), data, diagnose.Options{})),
		must(table.FromCols([]table.Col{{Name: hostile, Text: []string{hostile}}}, hostile)),
	} {
		b := must(Value(t.Context(), x))
		if !strings.Contains(visibleText(t, b.HTML), hostile) || !strings.Contains(b.Text, hostile) {
			t.Errorf("%T does not show the names as they are:\n%s", x, b.Text)
		}
	}
}

func TestFormulaDelimitersAreBrokenUp(t *testing.T) {
	if got := escape("$a$"); got != "<span>$</span>a<span>$</span>" {
		t.Error(got)
	}
}

// counted keeps the number of rows that have been made.
type counted struct {
	table.Source
	rows atomic.Int64
}

func (c *counted) Fill(ctx context.Context, from int64, dst [][]float64) error {
	c.rows.Add(int64(len(dst[0])))
	return c.Source.Fill(ctx, from, dst)
}

func TestHugeSamplesAreShownSmallFromAStatedPrefix(t *testing.T) {
	for d, prefix := range map[int]string{4: "1,000,000", 8: "200,000", 100: "2,000", 1000: "500"} {
		src := &counted{Source: lazy(must(withTau("clayton", 0.5).Over(numbered(d)...)), 1e10)}
		b := must(Sample(t.Context(), src, "exact", ""))
		if text := visibleText(t, b.HTML); len(b.HTML) >= 1e6 || src.rows.Load() > 1e6 || !strings.Contains(text, "first "+prefix+" rows") {
			t.Errorf("d = %d: %d bytes from %d rows:\n%s", d, len(b.HTML), src.rows.Load(), text)
		}
	}
}

func TestBusyPlotsStayUnderAMegabyte(t *testing.T) {
	data := must(Simulate(t.Context(), must(withTau("frank", 0.2).Over(numbered(12)...)), 1500))
	b := must(Figure(t.Context(), must(data.Pairs(t.Context(), ""))))
	forms, _ := b.MIME()
	if size := len(forms["image/png"]) + len(forms["text/html"]); size >= 1e6 || size == 0 || forms["text/plain"] == "" {
		t.Errorf("%d bytes", size)
	}
}

func TestSummaryAndTauSkipMissingValues(t *testing.T) {
	a, b := make([]float64, 101), make([]float64, 101)
	for i := range a {
		a[i], b[i] = float64(i), float64(-i)
	}
	a[100] = math.NaN()
	data := must(table.New([]string{"a", "b", "constant"}, [][]float64{a, b, make([]float64, 101)}))
	if html := strings.NewReplacer("\u2007", "", "\u00a0", "").Replace(must(Value(t.Context(), data)).HTML); !strings.Contains(html, "<th>mean</th><td>49.5</td><td>−50</td>") ||
		!strings.Contains(html, "<th>missing</th><td>1</td><td>0</td>") {
		t.Error(visibleText(t, html))
	}
	tau, _, err := DataOf(data).taus(t.Context(), plotEffort)
	if err != nil || tau(0, 1) != -1 || !math.IsNaN(tau(0, 2)) {
		t.Errorf("τ = %v and %v, %v", tau(0, 1), tau(0, 2), err)
	}
}

func TestFractionsNeverRoundToTheirLimits(t *testing.T) {
	got := []string{fraction(0.5), fraction(0.9999997), fraction(3e-9), fraction(1), number(0.99999999, 6)}
	if want := []string{"0.5000", "0.9999997", "3e−9", "1.0000", "0.99999999"}; !slices.Equal(got, want) {
		t.Error(got)
	}
}

func TestKendallCurveOfDataFollowsTheFormula(t *testing.T) {
	data := must(Simulate(t.Context(), must(withTau("gumbel", 0.5).Over("u", "v")), 4000))
	curve := must(KendallOfData(t.Context(), "", data))
	for i, z := range curve.z {
		if want := z - z*math.Log(z)/2; z > 0 && math.Abs(curve.k[i]-want) > 0.025 {
			t.Fatalf("K(%v) = %v, want %v", z, curve.k[i], want)
		}
	}
}

func TestStructuresCarryTheirNumbers(t *testing.T) {
	clayton, free := withTau("clayton", 0.5), must(family.New("joe"))
	for want, m := range map[string]copula.Model{
		"\nTree 1\n  a, b: clayton  θ = 2  τ = 0.50  lower λ = 0.71\n  b, c: clayton  θ = 2  τ = 0.50  lower λ = 0.71\nTree 2\n  a, c | b: joe  θ free": must(
			vine.DVine([]string{"a", "b", "c"}, []family.Family{clayton}, []family.Family{free})),
		"\njoe  θ free\n├─ clayton  θ = 2  τ = 0.50  lower λ = 0.71\n│  └─ a, b\n└─ c": must(
			kendall.New(free, kendall.Member{Model: must(clayton.Over("a", "b"))}, kendall.Member{Variable: "c"})),
	} {
		if got := must(Structure(t.Context(), m, "title", 0)).Text; !strings.HasPrefix(got, "title"+want) {
			t.Errorf("got\n%s\nwant%s", got, want)
		}
	}
}

func BenchmarkSampleAndShowAMillionRows(b *testing.B) {
	m := must(withTau("gumbel", 0.5).Over(numbered(4)...))
	for b.Loop() {
		b.ReportMetric(float64(len(must(Value(b.Context(), lazy(m, 1e6))).HTML)), "bytes")
	}
}
