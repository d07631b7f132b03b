package factor

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Conditional gives the mean and the standard deviation of Yⱼ, which is normal given the common variables.
func (l *Law) Conditional(j int, state State) (mean vec.V, sd float64) {
	r := l.rows[j]
	return r.addTo(state.terms[0].Const(0), 1, state), r.own
}

// Leading is the factor on which variable j loads most, or −1 if it loads on none.
func (l *Loadings) Leading(j int) int {
	r := l.rows[j]
	if len(r.weights) == 0 {
		return -1
	}
	low, high := slices.Min(r.weights), slices.Max(r.weights)
	if -low > high {
		high = low
	}
	return r.factors[slices.Index(r.weights, high)]
}

// Alike gives, for each variable, the first that has the same loadings.
func (l *Loadings) Alike() []int {
	alike, first := make([]int, len(l.rows)), map[string]int{}
	var key []byte
	for j, r := range l.rows {
		key = key[:0]
		for i, f := range r.factors {
			key = binary.LittleEndian.AppendUint64(binary.AppendUvarint(key, uint64(f)), math.Float64bits(r.weights[i]))
		}
		if _, seen := first[string(key)]; !seen {
			first[string(key)] = j
		}
		alike[j] = first[string(key)]
	}
	return alike
}
