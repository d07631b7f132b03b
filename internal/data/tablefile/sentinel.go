package tablefile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
)

// An extent is the ends of a numeric column, and its count of missing cells.
type extent struct {
	least, most float64
	missing     int
}

func extentOf(x []float64) extent {
	least, most, missing := math.Inf(1), math.Inf(-1), 0
	for _, v := range x {
		if v >= least && v <= most {
			continue
		}
		if math.IsNaN(v) {
			missing++
		} else {
			least, most = min(least, v), max(most, v)
		}
	}
	return extent{least, most, missing}
}

// isCode reports whether v is one of the numbers that programs write for no value: nines or eights such as -99.9 and
// 9999, -999.25, or the end of a type's range.
func isCode(v float64) bool {
	if math.IsInf(v, 0) || math.Abs(v) < 9 {
		return false
	}
	if v == math.MinInt16 || v == -math.MaxInt16 || v == math.MinInt32 || v == -999.25 || math.Abs(v) >= 1e20 {
		return true
	}
	var space [32]byte
	size := 64
	if float64(float32(v)) == v { // as Parquet may store -999.9
		size = 32
	}
	digits, nines := strconv.AppendFloat(space[:0], math.Abs(v), 'f', -1, size), 0
	for _, c := range digits {
		if c == digits[0] {
			nines++
		} else if c != '.' {
			return false
		}
	}
	return digits[0] == '9' && (nines >= 3 || nines == 2 && v < 0) || digits[0] == '8' && nines >= 4 && v < 0
}

// sentinelsIn finds the codes that are far outside the other values of a column, or are its only negative ones.
func sentinelsIn(x []float64, ends extent) (found []float64) {
	const far, manyOthers, mostCodes = 5, 10, 8
	if !isCode(ends.least) && !isCode(ends.most) {
		return nil
	}
	codes := map[float64]int{}
	others, least, largest := 0, math.Inf(1), 0.0
	for _, v := range x {
		if isCode(v) {
			if codes[v]++; len(codes) > mostCodes {
				return nil
			}
		} else if !math.IsNaN(v) {
			others, least, largest = others+1, min(least, v), max(largest, math.Abs(v))
		}
	}
	for v, count := range codes {
		if others >= 2 && (math.Abs(v) > far*largest || v < 0 && least >= 0 && (count > 1 || others >= manyOthers)) {
			found = append(found, v)
		}
	}
	return found
}

// warnOfSentinels keeps the values, since only the user knows whether they are real.
func (r *reading) warnOfSentinels(cols []table.Col, extents []extent) {
	var (
		names  []string
		values []float64
	)
	for j, c := range cols {
		if found := sentinelsIn(c.Numbers, extents[j]); found != nil {
			names, values = append(names, c.Name), append(values, found...)
		}
	}
	if names == nil {
		return
	}
	var spelt []string
	for _, v := range slices.Compact(slices.Sorted(slices.Values(values))) {
		spelt = append(spelt, strconv.FormatFloat(v, 'g', -1, 64))
	}
	r.warn("far from the other values of %s, %s may stand for no value, but was kept as it is; missing = %s counts it as missing",
		suggest.List(names), strings.Join(spelt, " or "), r.missingWith(spelt))
}
