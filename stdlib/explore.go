package stdlib

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

var exploreFunctions = []*value.Function{{
	Signature: "explore(what..., arguments... =)", Topic: "display",
	Help: `Shows a family, or a function that gives a plot or a family, with a slider for each argument that is a list.
Two numbers are the ends of a range, which is cut into round steps. Any other list gives the values themselves, as in
df = [2, 4, 8] or d = 2..6. An argument that is not a list stays fixed.

There may be three sliders, and 200 pictures in all. They are drawn at once, so the sliders work in a saved notebook and
in a report. Elsewhere, as with write, it is the one picture at which every slider is in the middle. A function that
samples should give a seed, and set xlim and ylim, so that only the arguments change its picture.`,
	Example: "explore(gumbel, tau = [0.2, 0.5, 0.8])",
	Run:     explore,
}}

const (
	mostSliders = 3
	mostFrames  = 200
)

// exploration is a plot with sliders.
type exploration struct{ display.Exploration }

func (exploration) Kind() string           { return "plot" }
func (e exploration) figure() *plot.Figure { return e.Still() }

func (e exploration) String() string {
	var ranges []string
	for _, s := range e.Sliders {
		ranges = append(ranges, fmt.Sprintf("%s from %s to %s (%d values)", s.Name, s.Values[0], s.Values[len(s.Values)-1], len(s.Values)))
	}
	return "sliders, in a notebook or a report: " + strings.Join(ranges, ", ") + "\nat " + e.Still().Text
}

// A varied argument takes each of its values in turn.
type varied struct {
	display.Slider
	index  int // among the arguments
	values value.List
}

// explore takes its subject among values..., so that every name is free for the subject's own arguments.
func explore(c *value.Call) (value.Value, error) {
	const example = "write, for example, explore(gumbel, tau = [0.05, 0.95])"
	subjects, arguments := c.Rest(), c.Named()
	if len(subjects) != 1 {
		return nil, errors.New("explore takes one family or function, and then its arguments by name\n" + example)
	}
	f, ok := subjects[0].(value.Callable)
	if !ok {
		return nil, fmt.Errorf("explore takes a family or a function, not %s\n%s", value.Describe(subjects[0]), example)
	}
	sliders, frames, err := slidersOf(c, arguments)
	if err != nil {
		return nil, err
	}
	var e exploration
	for _, s := range sliders {
		e.Sliders = append(e.Sliders, s.Slider)
	}
	for i := range frames {
		c.Progress("explore", int64(i), int64(frames))
		at, title := position(sliders, arguments, i)
		frame, err := drawFrame(c, f, at, title)
		if err != nil {
			return nil, err
		}
		e.Frames = append(e.Frames, frame)
	}
	return e, nil
}

func slidersOf(c *value.Call, arguments value.Record) (sliders []varied, frames int, err error) {
	for i, v := range arguments.Values {
		switch value.Listed(v).(type) {
		case value.List, value.Column:
			name := arguments.Names[i]
			sliders = append(sliders, varied{display.Slider{Name: name}, i, c.List(name)})
		}
	}
	if len(sliders) == 0 || len(sliders) > mostSliders {
		return nil, 0, fmt.Errorf("explore takes from 1 to %d lists, not %d\ngive a range such as tau = [0.05, 0.95]", mostSliders, len(sliders))
	}
	frames = 1
	for i := range sliders {
		s := &sliders[i]
		if err := s.spread([]int{20, 10, 4}[len(sliders)-1]); err != nil {
			return nil, 0, c.Wrap(s.Name, err)
		}
		if frames *= len(s.values); frames > mostFrames {
			return nil, 0, c.Errorf(s.Name, "that makes %s, more than the limit of %d\n"+
				"give fewer values; to keep a list fixed, put it inside a function of your own", plot.Count(frames, "picture"), mostFrames)
		}
		for _, v := range s.values {
			s.Values = append(s.Values, sliderLabel(v))
		}
	}
	return sliders, frames, nil
}

func sliderLabel(v value.Value) string {
	switch v := v.(type) {
	case value.Number:
		return plot.Short(float64(v), 10)
	case *value.Function:
		return v.Name()
	}
	return plot.ClippedTo(plot.Printable(v.String()), 60)
}

// spread turns the two ends of a range into its values.
func (s *varied) spread(steps int) error {
	if len(s.values) < 2 {
		return fmt.Errorf("a slider needs two values or more, and %s has %d\ngive the ends of a range, or the value without brackets", s.Name, len(s.values))
	}
	from, first := s.values[0].(value.Number)
	to, second := s.values[1].(value.Number)
	if len(s.values) > 2 || !first || !second {
		return nil
	}
	if span := float64(to - from); span == 0 || span-span != 0 {
		return fmt.Errorf("the range of %s is from %v to %v\ngive two different finite numbers", s.Name, from, to)
	}
	s.values = nil
	for _, x := range roundSteps(float64(min(from, to)), float64(max(from, to)), steps) {
		s.values = append(s.values, value.Number(x))
	}
	if from > to {
		slices.Reverse(s.values)
	}
	return nil
}

// roundSteps gives the ends and, between them, the multiples of 1, 2 or 5 times a power of ten that make at most so many steps.
func roundSteps(from, to float64, most int) []float64 {
	least := (to - from) / float64(most)
	// Going through decimal text gives 0.15 itself, and not 3 × 0.05.
	power := max(int(math.Floor(math.Log10(least))), -320) // not in samples
	times := func(n float64) float64 {
		x, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", n, power), 64) // An overflow is beyond the end.
		return x
	}
	for i := 0; ; i++ {
		unit := []float64{1, 2, 5}[i%3] * math.Pow10(i/3)
		values := []float64{from}
		for k := range most + 2 {
			if x := times((math.Floor(from/times(unit)) + float64(k)) * unit); x > values[len(values)-1] && x < to {
				values = append(values, x)
			}
		}
		if times(unit) >= least*(1-1e-9) && len(values) <= most {
			return append(values, to)
		}
	}
}

// position gives the arguments of a frame, and its title.
func position(sliders []varied, arguments value.Record, frame int) (value.Record, string) {
	arguments.Values = slices.Clone(arguments.Values)
	parts := make([]string, len(sliders))
	for i, s := range slices.Backward(sliders) {
		k := frame % len(s.values)
		arguments.Values[s.index], parts[i], frame = s.values[k], s.Name+" = "+s.Values[k], frame/len(s.values)
	}
	return arguments, strings.Join(parts, ", ")
}

func drawFrame(c *value.Call, f value.Callable, arguments value.Record, title string) (frame *plot.Figure, err error) {
	v, err := c.Invoke(f, nil, arguments)
	if err == nil {
		frame, err = frameOf(c.Context(), v, title)
	}
	if err != nil {
		if c.Context().Err() == nil {
			c.Notef("explore stopped at %s", title)
		}
		return nil, err
	}
	frame.Text = strings.TrimSpace(title + "\n" + frame.Text)
	return frame, nil
}

func frameOf(ctx context.Context, v value.Value, title string) (*plot.Figure, error) {
	switch v := v.(type) {
	case drawer:
		return plot.Titled(v.figure(), title), nil
	case value.Family:
		return display.FamilyFrame(ctx, v.Family, title)
	case nil:
		return nil, errors.New("the function gives nothing to draw\nreturn a plot or a family")
	}
	return nil, fmt.Errorf("the function gives %s, not a plot or a family\nreturn a plot, as from pairs() or lines()", value.Describe(v))
}
