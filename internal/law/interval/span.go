package interval

import (
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A span is a block of intervals, whose ends may be 0 and 1.
type span struct{ low, high vec.Unit }

// constant is one logit in as many lanes as like has.
func constant(like vec.Unit, logit float64) vec.Unit {
	return unitAt(like.Space().Const(like.Len(), logit))
}

func unitAt(logit vec.V) vec.Unit {
	u := logit.Space().Unit()
	u.SetLogit(logit)
	return u
}

// smaller gives the logarithms of the two probabilities whose difference is the width, in the tail where they are less.
func (s span) smaller() (outer, inner vec.V) {
	lower := s.high.LogP().Less(s.low.LogQ())
	return lower.Choose(s.high.LogP(), s.low.LogQ()), lower.Choose(s.low.LogP(), s.high.LogQ())
}

func (s span) logWidth() vec.V {
	outer, inner := s.smaller()
	return inner.Sub(outer).AtMost(0).Log1mExp().Add(outer).Where(outer.Equal(-infinity), -infinity)
}

// at is (1 − t) low + t high, for t strictly between 0 and 1.
func (s span) at(t vec.Unit) vec.Unit {
	logP := s.low.LogP().Add(t.LogQ()).LogAddExp(s.high.LogP().Add(t.LogP()))
	logQ := s.low.LogQ().Add(t.LogQ()).LogAddExp(s.high.LogQ().Add(t.LogP()))
	return unitAt(logP.Sub(logQ))
}

func (s span) pick(m vec.Mask) span { return span{s.low.Pick(m), s.high.Pick(m)} }

// through puts both ends through a distribution function.
func (s span) through(cdf func(out, u vec.Unit)) span {
	return span{through(s.low, cdf), through(s.high, cdf)}
}

// through keeps a 0 or a 1 as it is, since no formula takes them.
func through(u vec.Unit, cdf func(out, u vec.Unit)) vec.Unit {
	ends, out := u.LogP().Equal(-infinity).Or(u.LogQ().Equal(-infinity)), u.Space().Unit()
	switch {
	case ends.All():
		return u
	case ends.Any():
		cdf(out, unitAt(u.Logit().Where(ends, 0)))
		out.SetLogs(ends.Choose(u.LogP(), out.LogP()), ends.Choose(u.LogQ(), out.LogQ()))
	default:
		cdf(out, u)
	}
	return out
}
