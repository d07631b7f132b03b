package stdlib

import (
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/interp"
)

func TestRangesAreCutIntoRoundSteps(t *testing.T) {
	for _, c := range []struct {
		from, to float64
		most     int
		want     []float64
	}{
		{0.05, 0.35, 6, []float64{0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35}},
		{-0.9, 0.9, 4, []float64{-0.9, -0.5, 0, 0.5, 0.9}},
		{100, 1000, 5, []float64{100, 200, 400, 600, 800, 1000}},
		{1.01, 3, 4, []float64{1.01, 1.5, 2, 2.5, 3}},
	} {
		if got := roundSteps(c.from, c.to, c.most); !slices.Equal(got, c.want) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	ends := [][2]float64{{0, 5e-324}, {1, math.Nextafter(1, 2)}, {0, math.MaxFloat64}, {-8e307, 8e307}}
	for range 300 {
		from := random.NormFloat64() * math.Pow10(random.IntN(40)-20)
		ends = append(ends, [2]float64{from, from + math.Abs(from)*math.Pow10(random.IntN(24)-14)})
	}
	for i, e := range ends {
		got := roundSteps(e[0], e[1], 20)
		if got[0] != e[0] || got[len(got)-1] != e[1] || len(got) > 21 || i > 1 && len(got) < 8 || !slices.IsSorted(got) {
			t.Errorf("%v gave %v", e, got)
		}
	}
}

func TestExploreDrawsEveryPositionInOrder(t *testing.T) {
	session := interp.NewSession(Library(), interp.Options{})
	const script = `function f(a, what, steps) = lines([0, a], title = format("%d %s %d", a, what, steps))
e = explore(f, a = [3, 2, 1], steps = 7, what = ["<x>", "y"])`
	if err := session.Run(t.Context(), "s", script); err != nil {
		t.Fatal(err)
	}
	v, _ := session.Get("e")
	if frames := v.(exploration).Frames; !strings.Contains(frames[3].Text, "2 y 7") || !strings.Contains(v.String(), "2 <x> 7") {
		t.Errorf("the fourth frame is %q, and the whole %q", frames[3].Text, v)
	}
	forms, err := Display(t.Context(), v)
	if err != nil {
		t.Fatal(err)
	}
	var titles []string
	for _, match := range regexp.MustCompile(`alt="a = (.), what = (.*?)"`).FindAllStringSubmatch(forms.HTML, -1) {
		titles = append(titles, match[1]+match[2])
	}
	if got := strings.Join(titles, " "); got != "3&lt;x&gt; 3y 2&lt;x&gt; 2y 1&lt;x&gt; 1y" || strings.Contains(forms.HTML, "<x>") {
		t.Errorf("the frames are %s", got)
	}
	if !strings.HasPrefix(string(forms.PNG), "\x89PNG") {
		t.Error("there is no still picture")
	}
}

func TestExploreRefusesWithARemedy(t *testing.T) {
	for script, want := range map[string]string{
		"explore(gumbel)":                                    "from 1 to 3 lists, not 0",
		"explore(gumbel, [0.1, 0.9])":                        "its arguments by name",
		"explore(3, tau = [0.1, 0.9])":                       "not the number 3",
		"explore(gumbel, tau = [0.5])":                       "two values or more",
		"explore(gumbel, tau = [0.5, 0.5])":                  "two different finite numbers",
		"explore(gumbel, theta = [1, inf])":                  "two different finite numbers",
		"explore(gumbel, theta = 1..300)":                    "300 pictures",
		"explore(gumbel, tua = [0.1, 0.9])":                  "did you mean tau?",
		"explore(t, rho = [0.1, 0.9])":                       "df",
		"explore(sqrt, x = [1, 2])":                          "gives the number 1, not a plot",
		"function f(x) { print(x) }; explore(f, x = [1, 2])": "nothing to draw",
	} {
		err := interp.NewSession(Library(), interp.Options{}).Run(t.Context(), "s", script)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", script, err, want)
		}
	}
}
