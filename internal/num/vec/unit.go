package vec

// A Unit is a block of probabilities, known in both tails: p and q = 1 − p each keep their relative
// accuracy, as do their logarithms. It is set in whichever form a formula yields, and derives the other forms
// on demand and remembers them, so a chain of formulas on one scale never leaves that scale.
//
// The vectors that it returns are its own: they last as long as it does, and must not be changed.
type Unit struct {
	*forms
	flip uint8 // 1 if the unit stands for 1 − p
}

// A Scale is a symmetric law on the real line, on which elliptical copulas work.
type Scale interface {
	// Tail is P(X > |x|).
	Tail(x V) V
	// LogTail is its logarithm, also where Tail underflows.
	LogTail(x V) V
	// Quantile is the x with P(X ≤ x) = u.
	Quantile(u Unit) V
}

// A form and its complement differ in the last bit.
const (
	formP uint8 = iota
	formQ
	formLogP
	formLogQ
	formLogLogP // log(−log p), where that is moderate
	formLogLogQ
	formScore
	formNegScore
	formCount
)

type forms struct {
	space *Space
	n     int
	// Other forms derive from the given ones alone, so no result depends on what was asked first.
	given, known uint8
	scale        Scale
	data         [formCount]*lanes
}

// Unit is a unit that is not yet set.
func (s *Space) Unit() Unit {
	f := s.forms.push()
	f.space, f.n, f.given, f.known, f.scale = s, 0, 0, 0, nil
	return Unit{forms: f}
}

// UnitFrom is a unit with the given probabilities.
func (s *Space) UnitFrom(p []float64) Unit {
	u := s.Unit()
	u.setOnly(formP, p)
	return u
}

// Len is the number of lanes.
func (u Unit) Len() int { return u.n }

// Space is where u lives.
func (u Unit) Space() *Space { return u.space }

// IsZero reports whether u is the zero Unit, which stands for "none".
func (u Unit) IsZero() bool { return u.forms == nil }

// Flip is 1 − u, at no cost. It shares u's storage: setting one sets the other.
func (u Unit) Flip() Unit { return Unit{u.forms, u.flip ^ 1} }

// FlipIf is Flip if yes, and else u.
func (u Unit) FlipIf(yes bool) Unit {
	if yes {
		return u.Flip()
	}
	return u
}

func (f *forms) view(form uint8) V { return V{f.data[form], f.n, f.space} }

// claim marks a form as known and returns its storage, for the caller to fill.
func (f *forms) claim(form uint8) *lanes {
	if f.data[form] == nil {
		f.space.Poll() // for the memory budget, which the units of a very wide model can exceed
		f.data[form] = new(lanes)
	}
	f.known |= 1 << form
	return f.data[form]
}

func (f *forms) store(form uint8, values []float64) { copy(f.claim(form)[:], values) }

// adopt stores x, which was made since the mark, by exchanging storage with the stack, and releases the mark.
func (f *forms) adopt(form uint8, x V, mark Mark) {
	x.Keep(mark)
	f.space.vectors.items[mark.vectors], f.data[form] = f.claim(form), x.data
	f.space.Release(mark)
}

func (u Unit) setOnly(form uint8, values []float64) {
	u.n, u.known = len(values), 0
	u.store(form^u.flip, values)
	u.given = u.known
}

func (u Unit) setBoth(form uint8, x, complement V) {
	u.setOnly(form, x.Slice())
	u.store(form^1^u.flip, complement.Slice())
	u.given = u.known
}

// SetP sets u to p, whose complement is no better known than 1 − p.
func (u Unit) SetP(p V) { u.setOnly(formP, p.Slice()) }

// SetPQ sets u to p, with q = 1 − p.
func (u Unit) SetPQ(p, q V) { u.setBoth(formP, p, q) }

// SetLogP sets u from log p, which must keep its relative accuracy near 0.
func (u Unit) SetLogP(logP V) { u.setOnly(formLogP, logP.Slice()) }

// SetLogQ sets u from log(1 − p), which must keep its relative accuracy near 0.
func (u Unit) SetLogQ(logQ V) { u.setOnly(formLogQ, logQ.Slice()) }

// SetLogs sets u from both logarithms.
func (u Unit) SetLogs(logP, logQ V) { u.setBoth(formLogP, logP, logQ) }

// SetLogit sets u from x = log(p/q). With s = log(1 + e^−|x|), log p = min(x, 0) − s and log q = −max(x, 0) − s.
func (u Unit) SetLogit(x V) {
	shared := x.Abs().Neg().Log1pExp()
	u.SetLogs(x.AtMost(0).Sub(shared), x.AtLeast(0).Add(shared).Neg())
}

// SetLogNegLog sets u from x = log(−log p). Where eˣ nears underflow, q = −log p to every digit, so log q is x.
func (u Unit) SetLogNegLog(x V) {
	logP := x.Exp().Neg()
	if nearOne := x.Below(underflowingLog); nearOne.Any() {
		u.SetLogs(logP, nearOne.Choose(x, logP.Log1mExp()))
		return
	}
	u.SetLogP(logP)
}

// SetPower sets u to base raised to a positive exponent a. Where q nears underflow, 1 − pᵃ is aq.
func (u Unit) SetPower(base Unit, exponent float64) {
	logP := base.LogP().Scale(exponent)
	if nearOne := base.LogP().Above(-1e-286); nearOne.Any() {
		u.SetLogs(logP, nearOne.Choose(base.LogQ().Shift(Log(exponent)), logP.Log1mExp()))
		return
	}
	u.SetLogP(logP)
}

// Below underflowingLog, a probability is kept by its logarithm alone.
const underflowingLog = -660

// SetScore sets u from its quantile on a scale.
func (u Unit) SetScore(scale Scale, x V) {
	u.setOnly(formScore, x.Slice())
	u.scale = scale
}

// Set makes u a copy of other, which may live in another Space.
func (u Unit) Set(other Unit) {
	if u == other {
		return
	}
	u.n, u.known, u.given, u.scale = other.n, 0, 0, other.scale
	for form := range formCount {
		if other.given&(1<<form) != 0 {
			u.store(form^other.flip^u.flip, other.view(form).Slice())
		}
	}
	u.given = u.known
}

// Pick packs the mask's lanes into a shorter unit.
func (u Unit) Pick(m Mask) Unit {
	picked := u.space.Unit()
	picked.n, picked.given, picked.scale, picked.flip = m.Count(), u.given, u.scale, u.flip
	for form := range formCount {
		if u.given&(1<<form) != 0 {
			picked.store(form, u.view(form).Pick(m).Slice())
		}
	}
	return picked
}

// P is the probability.
func (u Unit) P() V { return u.get(formP ^ u.flip) }

// Q is 1 − p.
func (u Unit) Q() V { return u.get(formQ ^ u.flip) }

// Sides gives P and Q, and is quicker than they are where both must be derived from a logarithm.
func (u Unit) Sides() (p, q V) {
	if u.known&^(1<<formLogP|1<<formLogLogP) == 0 {
		sidesOfLogKernel(u.n, u.get(formLogP).data, u.claim(formP), u.claim(formQ))
	}
	return u.P(), u.Q()
}

// LogP is log p.
func (u Unit) LogP() V { return u.get(formLogP ^ u.flip) }

// LogQ is log(1 − p).
func (u Unit) LogQ() V { return u.get(formLogQ ^ u.flip) }

// Logit is log(p/q).
func (u Unit) Logit() V { return u.LogP().Sub(u.LogQ()) }

// LogNegLog is log(−log p), which is log q where p is too near 1 for its logarithm.
func (u Unit) LogNegLog() V {
	x := u.LogP().Neg().Log()
	if nearOne := x.Below(underflowingLog); nearOne.Any() {
		return nearOne.Choose(u.LogQ(), x)
	}
	return x
}

// Score is the quantile of u on a scale. It lasts only until u is asked for its score on another scale.
func (u Unit) Score(scale Scale) V {
	if u.scale != scale || u.known&scoreForms == 0 {
		mark := u.space.Mark()
		x := scale.Quantile(Unit{forms: u.forms}).Keep(mark)
		if u.scored() {
			return x.Scale(1 - 2*float64(u.flip))
		}
		u.scale, u.known = scale, u.known&^scoreForms
		u.store(formScore, x.Slice())
		u.space.Release(mark)
	}
	return u.get(formScore ^ u.flip)
}

func (f *forms) get(form uint8) V {
	if f.known&(1<<form) == 0 {
		mark := f.space.Mark()
		if form <= formQ && f.scored() {
			x := f.get(formScore)
			sidesKernel(f.n, x.data, f.scale.Tail(x).data, f.claim(formP), f.claim(formQ))
			f.space.Release(mark)
		} else {
			f.adopt(form, f.derive(form), mark)
		}
	}
	return f.view(form)
}

func (f *forms) derive(form uint8) V {
	if f.given == 0 {
		panic("vec: a Unit was read before it was set")
	}
	side := form & 1
	has := func(form uint8) bool { return f.given&(1<<form) != 0 }
	hasLog := func(side uint8) bool { return has(formLogP^side) || has(formLogLogP^side) }
	isLog := form&^1 == formLogP
	switch {
	case form >= formScore:
		return f.view(form ^ 1).Neg()
	case form >= formLogLogP:
		return f.get(formLogP ^ side).Neg().Log()
	case f.scored():
		return f.logFromScore(side)
	case isLog && has(formLogLogP^side):
		return negatedExp(f.view(formLogLogP ^ side))
	case hasLog(side):
		return f.get(formLogP ^ side).Exp()
	case hasLog(side^1) && isLog:
		return f.get(formLogQ ^ side).Log1mExp()
	case hasLog(side ^ 1):
		return f.get(formLogQ ^ side).Expm1().Abs()
	case !isLog:
		return f.view(form^1).Affine(-1, 1)
	case !has(formQ ^ side):
		return f.view(formP ^ side).Log()
	}
	return logOfPair(f.get(formP^side), f.get(formQ^side))
}

func negatedExp(x V) V { z := x.like(); negatedExpKernel(x.n, x.data, z.data); return z }

func logOfPair(p, q V) V { z := p.like(); logOfPairKernel(p.n, p.data, q.data, z.data); return z }

const scoreForms = 1<<formScore | 1<<formNegScore

func (f *forms) scored() bool { return f.given&scoreForms != 0 }

func (f *forms) logFromScore(side uint8) V {
	p := f.get(formP ^ side)
	logP := logOfPair(p, f.get(formQ^side))
	if far := p.Below(1e-290); far.Any() {
		logP.Put(far, f.scale.LogTail(f.get(formScore).Pick(far)))
	}
	return logP
}
