package tablefile

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A statistic is what the label of a summary row says that the row holds.
type statistic uint8

const (
	noStatistic statistic = iota
	sumOf
	meanOf
	deviationOf
	varianceOf
	medianOf
	minimumOf
	maximumOf
	countOf
	uncheckedOf // such as a skewness, of which there are too many definitions
	unlabelled  // a row without a label, which may be a sum or a mean
)

var statisticWords = map[statistic]string{
	sumOf: "total totals totale totaal totales totaux subtotal subtotals sum summe gesamt gesamtsumme gesamtergebnis insgesamt " +
		"zwischensumme ergebnis somme suma soma razem итого всего 合計 合计 小計 小计 总计",
	meanOf:      "average averages avg mean mittelwert durchschnitt moyenne media média promedio gemiddelde 平均",
	deviationOf: "sd std stdev stddev deviation standardabweichung écart",
	varianceOf:  "variance varianz",
	medianOf:    "median médiane mediana",
	minimumOf:   "min minimum",
	maximumOf:   "max maximum",
	countOf:     "count anzahl observations",
	uncheckedOf: "skew skewness kurtosis summary statistics",
}

// qualifiers may stand beside a word of statisticWords without naming anything.
var qualifiers = strings.Fields("grand sub sous overall standard sample dev type général general")

var statisticOfWord, statisticStarts = indexStatistics()

func indexStatistics() (map[string]statistic, *[1 << 15]bool) {
	byWord, starts := map[string]statistic{}, new([1 << 15]bool)
	for s, words := range statisticWords {
		for word := range strings.FieldsSeq(words) {
			byWord[word], starts[startOf([]byte(word))], starts[startOf([]byte(strings.ToUpper(word)))] = s, true, true
			starts[startOf([]byte(strings.ToUpper(string([]rune(word)[:1]))+string([]rune(word)[1:])))] = true
		}
	}
	for _, word := range qualifiers {
		starts[startOf([]byte(word))] = true
	}
	return byWord, starts
}

// startOf hashes the first three bytes of a word, in either case, which rules out nearly every cell at little cost.
func startOf(word []byte) int {
	if len(word) < 2 {
		return 0
	}
	hash := int(word[0]&31)<<10 | int(word[1]&31)<<5
	if len(word) > 2 && word[2] >= 'A' {
		hash |= int(word[2] & 31)
	}
	return hash
}

func mayNameStatistic(label []byte) bool {
	const longest = 60
	return len(label) >= 2 && len(label) <= longest && (label[0] >= 'A' || !isDigit(label[len(label)-1])) &&
		(statisticStarts[startOf(label)] || statisticStarts[startOf(label[bytes.LastIndexByte(label, ' ')+1:])])
}

// isQuartile finds the labels that pandas' describe puts among its others.
func isQuartile(label []byte) bool {
	return string(label) == "25%" || string(label) == "50%" || string(label) == "75%"
}

// statisticIn finds the statistic that a label starts or ends with. It is exact if the label says nothing else, as
// "Grand total" does and "Total SA" does not.
func statisticIn(label []byte) (s statistic, exact bool) {
	if !mayNameStatistic(label) {
		return noStatistic, false
	}
	words := strings.FieldsFunc(strings.ToLower(string(label)), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if words = slices.DeleteFunc(words, func(word string) bool { return slices.Contains(qualifiers, word) }); len(words) == 0 {
		return noStatistic, false
	}
	first, last := statisticOfWord[words[0]], statisticOfWord[words[len(words)-1]]
	if last == noStatistic {
		return first, false
	}
	return last, len(words) == 1 || len(words) == 2 && first == last
}

// isOf reports whether a cell shows the statistic of x, up to its rounding.
func (s statistic) isOf(x []float64, shown float64) bool {
	near := func(v, roundings float64) bool {
		return math.Abs(v-shown) <= min(roundings*lastDigit(shown)/2, 0.01*math.Abs(shown))+1e-9*math.Abs(shown) // not in samples
	}
	n := float64(len(x))
	switch {
	case n == 0 || shown == 0:
		return false
	case s == unlabelled:
		return sumOf.isOf(x, shown) || shown != math.Trunc(shown) && meanOf.isOf(x, shown)
	case s == sumOf:
		if slices.ContainsFunc(x, func(v float64) bool { return v != math.Trunc(v) }) || math.Abs(shown) > 1000 { // each term may be rounded
			return near(floats.Sum(x), math.Sqrt(n+1)) // not in samples
		}
		return floats.Sum(x) == shown // not in samples
	case s == countOf:
		return shown == n
	case slices.Min(x) == slices.Max(x): // which any such row would repeat
		return false
	case s == minimumOf:
		return shown == slices.Min(x)
	case s == maximumOf:
		return shown == slices.Max(x)
	case s == medianOf:
		sorted := slices.Sorted(slices.Values(x))
		return near((sorted[(len(x)-1)/2]+sorted[len(x)/2])/2, 1)
	}
	mean, variance := stat.MeanVariance(x, nil) // not in samples
	switch s {
	case meanOf:
		return near(mean, 1)
	case deviationOf:
		return near(math.Sqrt(variance), 1) || near(math.Sqrt(variance*(n-1)/n), 1)
	case varianceOf:
		return near(variance, 1) || near(variance*(n-1)/n, 1)
	}
	return false
}

// lastDigit is the place value of the last digit that v needs, and at most 1.
func lastDigit(v float64) float64 {
	for _, power := range powersOfTen {
		if math.Round(v*power)/power == v {
			return 1 / power
		}
	}
	return 0
}
