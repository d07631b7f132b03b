package plot

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"
)

// randomAxis is fitted to values of any size and any relative spread, on any scale.
func randomAxis(random *rand.Rand) Axis {
	power := func(from, to float64) float64 { return math.Pow(10, from+(to-from)*random.Float64()) }
	size := power(-8, 12)
	if random.IntN(10) == 0 {
		size = power(-280, 280)
	}
	signed := math.Copysign(size, random.Float64()-0.5)
	switch random.IntN(6) {
	case 0:
		return Axis{}.fitted([]float64{signed, signed + size*power(-12, 2)})
	case 1:
		return AxisOptions{Limits: []float64{signed, signed + size*power(-3, 1)}}.Applied(Axis{})
	case 2:
		return Axis{Log: true}.fitted([]float64{size, size * (1 + power(-6, 12))})
	case 3:
		day := 40_000 * (random.Float64() - 0.3)
		return Axis{Dates: true}.fitted([]float64{day, day + power(-4, 5)})
	case 4:
		first := float64(random.IntN(2000) - 1000)
		return Axis{whole: true}.fitted([]float64{first, first + 1 + math.Floor(power(-1, 3))})
	}
	values, shift := make([]float64, 60), []float64{0, -1.5, 1e9}[random.IntN(3)]
	for i := range values {
		values[i] = signed * (shift + math.Pow(1-random.Float64(), -3))
	}
	return AxisOptions{}.Suited(Axis{}, values).fitted(values)
}

// valueOf reads a tick's label as a reader would.
func valueOf(a Axis, text string) (float64, error) {
	if !a.Dates {
		return strconv.ParseFloat(strings.ReplaceAll(text, "−", "-"), 64)
	}
	const longest = time.DateTime + ".000"
	t, err := time.Parse(longest[:min(len(text), len(longest))], text)
	return float64(t.UnixMilli()) / 1000 / secondsPerDay, err
}

func checkTicks(a Axis, r ruler, ticks []tick, room func(string) float64) error {
	if len(ticks) < 2 {
		return fmt.Errorf("%d ticks", len(ticks))
	}
	reached := math.Inf(-1)
	for _, t := range ticks {
		x, err := valueOf(a, t.text)
		at, half := t.share*r.length+t.nudge, room(t.text)/2
		switch {
		case err != nil || strings.Contains(t.text, "-") && !a.Dates:
			return fmt.Errorf("%q is no number with a minus sign", t.text)
		case !(math.Abs(a.Share(x)-t.share)*r.length < 0.5) || math.Abs(t.share-0.5) > 0.5+1e-6:
			return fmt.Errorf("%q stands at %v, and belongs at %v", t.text, t.share, a.Share(x))
		case at-half < reached || r.inside && (at < half || at+half > r.length):
			return fmt.Errorf("%q has no room", t.text)
		}
		reached = at + half
	}
	return nil
}

func TestEveryAxisHasTwoTrueTicksThatKeepApart(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	scales := map[string]int{}
	for range 3000 {
		a := randomAxis(random)
		scales[a.scaleName()]++
		r := ruler{length: 44 + math.Floor(600*math.Pow(random.Float64(), 3)), inside: random.IntN(2) == 0}
		across, room := r.across(a), tickStyle.width
		if len(across) > 0 && across[0].upright {
			room = tickHeight
		}
		for direction, err := range map[string]error{"across": checkTicks(a, r, across, room), "up": checkTicks(a, r, r.up(a), tickHeight)} {
			if err != nil {
				t.Fatalf("%+v, %s on %+v: %v", a, direction, r, err)
			}
		}
	}
	if len(scales) != 4 {
		t.Errorf("the scales tried are %v", scales)
	}
}

func TestNamesOnAnAxisTurnUprightToFit(t *testing.T) {
	a := Axis{Max: 7, Names: []string{"rhine, main", "rhine, neckar", "main, neckar", "rhine, mosel", "main, mosel", "neckar, mosel"}}
	if ticks := (ruler{length: 230}).across(a); len(ticks) != 6 || !ticks[0].upright || ticks[2].text != "main, neckar" || ticks[2].share != 3.0/7 {
		t.Errorf("got %+v", ticks)
	}
}
