package plot

import (
	"math"
	"strings"
	"time"
)

const secondsPerDay = 24 * 60 * 60

// Days reads dates such as 2024-01-31, with or without a time, as the days since 1970 that an axis of Dates takes.
// An empty text is missing. It reports whether there are dates and nothing else.
func Days(texts []string) (days []float64, ok bool) {
	for _, text := range texts {
		day := math.NaN()
		if text != "" {
			if day = parseDay(text); math.IsNaN(day) {
				return nil, false
			}
			ok = true
		}
		days = append(days, day)
	}
	return days, ok
}

func parseDay(text string) float64 {
	text = strings.Replace(text, "T", " ", 1)
	for _, layout := range []string{time.DateOnly, time.DateTime, "2006-01-02 15:04", "2006-01-02 15:04:05Z07:00", "2006-01"} {
		if t, err := time.Parse(layout, text); err == nil {
			return float64(t.Unix()) / secondsPerDay
		}
	}
	return math.NaN()
}

func timeOf(day float64) time.Time { return time.Unix(int64(math.Round(day*secondsPerDay)), 0).UTC() }

// farthestDay is about the year 9999.
const farthestDay = 2.9e6

func (a Axis) inCalendar() bool { return max(-a.Min, a.Max) <= farthestDay }

// roundedDate cuts a date to its year and so many fields in all, down to parts of a second.
func roundedDate(day float64, fields int) (float64, string) {
	layouts := []string{"2006", "2006-01", time.DateOnly, "2006-01-02 15:04", time.DateTime, time.DateTime + ".000"}
	layout := layouts[min(fields, len(layouts))-1]
	text := time.UnixMilli(int64(math.Round(1000 * day * secondsPerDay))).UTC().Format(layout)
	t, err := time.Parse(layout, text)
	if err != nil {
		return math.NaN(), ""
	}
	return float64(t.UnixMilli()) / 1000 / secondsPerDay, text
}

// roundDates divides the axis into at most about so many runs of whole years, months, days or minutes.
func (a Axis) roundDates(most int) (ticks []tick) {
	const daysPerMonth, minutesPerDay = 30.44, 24 * 60
	if !a.inCalendar() {
		return nil
	}
	add := func(t time.Time, layout string) {
		if day := float64(t.Unix()) / secondsPerDay; a.contains(day) {
			ticks = append(ticks, tick{share: a.Share(day), text: t.Format(layout)})
		}
	}
	least := (a.Max - a.Min) / float64(most)
	first, last := timeOf(a.Min), timeOf(a.Max)
	for _, minutes := range []int{1, 5, 15, 60, 180, 360, 720, minutesPerDay, 2 * minutesPerDay, 7 * minutesPerDay, 14 * minutesPerDay} {
		if float64(minutes) < least*minutesPerDay {
			continue
		}
		stride, layout := time.Duration(minutes)*time.Minute, time.DateOnly
		if minutes < minutesPerDay {
			layout += " 15:04"
		}
		for t := first.Truncate(stride); !t.After(last); t = t.Add(stride) {
			add(t, layout)
		}
		return ticks
	}
	months, layout := 12*int(max(roundStep(least, 1/(12*daysPerMonth)), 1)), "2006"
	for _, fewer := range []int{6, 3, 2, 1} {
		if float64(fewer)*daysPerMonth >= least {
			months, layout = fewer, "2006-01"
		}
	}
	for t := time.Date(0, time.Month(12*first.Year()/months*months+1), 1, 0, 0, 0, 0, time.UTC); !t.After(last); t = t.AddDate(0, months, 0) {
		add(t, layout)
	}
	return ticks
}
