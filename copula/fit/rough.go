package fit

import (
	"fmt"
	"math"
)

// Standard errors and Vuong's test are asymptotic. The limits here say where they are too rough: where the studies of
// this package find that estimate ± 1.96 se covers less than 90%, or that a test at 5% rejects more than 10%.

const (
	fewRows = 50
	// Ranks blur a pair's dependence, which biases its likelihood unless n(1 − |τ|)² is large.
	blurred = 1.5
)

const roughErrors = "the standard errors are rough, and estimate ± 1.96 se may cover less than 90%: "

// roughWarnings are those of a fit of a copula.
func (e *estimator) roughWarnings(r *Result) []string {
	if len(r.Parameters) == 0 || r.unbounded {
		return nil
	}
	if r.Rows < fewRows {
		return []string{fmt.Sprintf("%sthere are only %d rows", roughErrors, r.Rows)}
	}
	if cause := r.ofCopula.data.scarcity(); cause != "" {
		return []string{roughErrors + cause}
	}
	if e.Method == InverseTau {
		return nil
	}
	byTau := func(remedy string) string {
		if r.ofCopula.data.hasIntervals() { // which leave no τ to invert
			return ""
		}
		return `; method = "itau" ` + remedy
	}
	if pair := r.ofCopula.closePair(math.Sqrt(blurred / float64(r.Rows))); pair != "" {
		return []string{fmt.Sprintf(`%sthe ranks of %s are so close that the likelihood understates their dependence%s`, roughErrors, pair, byTau("does not"))}
	}
	if e.selecting { // which has its own warning of gaps
		return nil
	}
	if gapped := e.withGaps(r.Model); gapped != "" {
		return []string{fmt.Sprintf(`%sthe support of %s moves with the estimate%s`, roughErrors, gapped, byTau("is steadier"))}
	}
	return nil
}

// scarcity says why rows that are many enough tell as little as few, or is "".
func (o *observations) scarcity() string {
	const fewOthers = 25
	w, squares := o.weights(), 0.0
	if o.plain() {
		return ""
	}
	for i := range o.rows() {
		squares += w.Square(i)
	}
	if effective := float64(o.size()) * float64(o.size()) / squares; effective < fewRows {
		return fmt.Sprintf("the weights leave the worth of only %.0f rows", effective)
	}
	for _, name := range o.names {
		c, shared := o.columns[name], map[[2]float64]float64{}
		for i := range c.Low {
			if c.IsInterval(i) {
				shared[[2]float64{c.Low[i], c.High[i]}] += w.At(i)
			}
		}
		for _, weight := range shared {
			if others := float64(o.size()) - weight; others < fewOthers && 2*others < float64(o.size()) {
				return fmt.Sprintf("all but %.0f rows of %s lie in one interval", others, name)
			}
		}
	}
	return ""
}

// closePair names two ranked columns with 1 − |τ| below a limit, or is "". It takes 1 − |τ| as 3 times the mean
// distance from a diagonal, which is near enough and lets it give up on a pair after a few rows.
func (f *copulaFit) closePair(limit float64) string {
	if f.options.Margins != Ranks {
		return ""
	}
	points, most := f.data.points, limit*float64(f.data.rows())/3
	for j, v := range points {
		for i, u := range points[:j] {
			if f.data.columns[f.data.names[i]].Low != nil && f.data.columns[f.data.names[j]].Low != nil { // intervals do not blur
				continue
			}
			rising, falling := 0.0, 0.0
			for row := 0; row < len(u) && min(rising, falling) < most; row++ {
				rising, falling = rising+math.Abs(u[row]-v[row]), falling+math.Abs(u[row]+v[row]-1)
			}
			if min(rising, falling) < most {
				return f.data.names[i] + " and " + f.data.names[j]
			}
		}
	}
	return ""
}

// roughVuong reports whether a statistic z on the data of r rejects at 5%, but might not if its spread allowed for few
// rows and for the ranking. That can be up to twice as large.
func (r *Result) roughVuong(z float64) bool {
	const critical, strong = 1.96, 0.55
	if z = math.Abs(z); !(z > critical && z < 2*critical) {
		return false
	}
	return r.Rows < 2*fewRows || r.ofCopula != nil && r.ofCopula.closePair(1-strong) != ""
}

// skewed lists the parameters without an upper bound that share a family with others, and have a large error for their size.
// Their likelihood falls slowly above the estimate.
func (l *layout) skewed(values, errors []float64) (names []string) {
	const large = 0.2
	for k, u := range l.unknowns {
		s := l.slots[u.slot]
		if math.IsInf(u.parameter.Range.High, 1) && (len(s.free) > 1 || u.parameter.Name == "df") && errors[k] > large*math.Abs(values[k]) {
			names = append(names, l.name(u))
		}
	}
	return names
}
