package display

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/view/plot"
)

// number writes whole and large numbers in full, where an exponent would hide their size, and others to so many digits.
func number(x float64, digits int) string {
	if whole(x) || math.Abs(x) >= 1e6 && math.Abs(x) < 1e15 {
		return plot.Fixed(x, 0)
	}
	// A probability must not seem to be 1 when it is not.
	for plot.Short(math.Abs(x), digits) == "1" && math.Abs(x) < 1 {
		digits++
	}
	return plot.Short(x, digits)
}

func whole(x float64) bool { return x == math.Trunc(x) && math.Abs(x) < 1e15 }

// fraction writes a probability or a correlation to four decimals, unless that would round it to 0 or 1.
func fraction(x float64) string {
	if size := math.Abs(x); size > 0 && size < 1e-4 || size > 1-1e-4 && size < 1 {
		return number(x, 2)
	}
	return plot.Fixed(x, 4)
}

// fractions reports whether no value lies beyond ±1, and they are not all small or whole.
func fractions(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return math.Abs(x) > 1 }) &&
		slices.ContainsFunc(values, func(x float64) bool { return math.Abs(x) > 0.05 && math.Abs(x) < 1 })
}

// formatFor gives the values of a column at least so many digits each. They all get the same decimals, unless they
// differ so much in size that the largest would grow long.
func formatFor(values []float64, digits int) func(float64) string {
	own := func(x float64) string { return number(x, digits) }
	decimals, largest := 0, 0.0
	for _, x := range values {
		if math.IsNaN(x - x) {
			continue
		}
		text := own(x)
		if strings.Contains(text, "e") {
			return own
		}
		_, after, _ := strings.Cut(text, ".")
		decimals, largest = max(decimals, len(after)), max(largest, math.Abs(x))
	}
	if decimals == 0 || largest*math.Pow10(decimals) >= math.Pow10(digits+2) {
		return own
	}
	return func(x float64) string { return plot.Fixed(x, decimals) }
}

// numeral matches a number, and takes what follows its whole part.
var numeral = regexp.MustCompile(`^[<−]?\d+((?:\.\d+)?(?:e−?\d+)?)$`)

// alignDecimals pads the numbers in a column that is set flush right, so that their points stand in line. It does so with
// spaces as wide as a digit and as a point, which need no style sheet.
func alignDecimals(rows [][]string, column int) {
	const digitSpace, pointSpace = "\u2007", "\u00a0"
	digits, points := make([]int, len(rows)), make([]int, len(rows))
	for i, row := range rows {
		digits[i] = -1
		if match := numeral.FindStringSubmatch(row[column]); match != nil {
			points[i] = strings.Count(match[1], ".")
			digits[i] = len([]rune(match[1])) - points[i]
		}
	}
	for i, row := range rows {
		if digits[i] >= 0 {
			row[column] += strings.Repeat(pointSpace, slices.Max(points)-points[i]) + strings.Repeat(digitSpace, slices.Max(digits)-digits[i])
		}
	}
}
