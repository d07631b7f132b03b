// Given its group's frailty V, a variable of an Archimedean copula or a nest has P(U ≤ u) = exp(−Vφ(u)). A frailty is reached
// from that of the parent, or from 1, in stages: one for the base of the generator, and one for each of its steps. A stage that
// is one of the sums in tilts.go is itself a common variable. The others are functions of one or two normal ones, which rise with them.

package importance

import (
	"fmt"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/nest"
	"github.com/sklar-lang/sklar/internal/law/archimedean"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/frailty"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

type frailties struct {
	// groups has each parent before its children.
	groups []group
	// home and flipped have the group of each variable, and whether a rotation reflects it.
	home    []int
	flipped []bool
	kinds   []common
}

type group struct {
	generator block.Generator
	// parent is −1 for a group that is independent of all outside it.
	parent int
	stages []stage
}

// A stage gives the logarithm of a frailty from that of the one before.
type stage func(source source, logV vec.V) vec.V

func newFrailties(root nest.Group) (structure, error) {
	f := new(frailties)
	if err := f.add(&root, -1, archimedean.Composition{}); err != nil {
		return nil, err
	}
	if turn := root.Family.Rotation(); turn%180 != 0 {
		f.flipped = []bool{turn == 90, turn == 270}
	}
	return f, nil
}

func (f *frailties) add(g *nest.Group, parent int, outer archimedean.Composition) error {
	own := g.Family
	if own.Rotation() != 0 {
		own = family.Must(own.With(family.Number("rotate", 0)))
	}
	generator, err := catalog.Family(own).Generator(2)
	if _, mixture := generator.(block.Mixture); err != nil || !mixture {
		return &NoSchemeError{fmt.Sprintf("%v has no frailty to tilt", g.Family)}
	}
	composition, index := catalog.Family(own).Composition(), len(f.groups)
	f.groups = append(f.groups, group{generator: generator, parent: parent})
	if !f.addStages(composition, parent >= 0, outer) {
		return &NoSchemeError{fmt.Sprintf("it cannot tilt the frailty of %v in this model", g.Family)}
	}
	if parent = index; composition.Independent() {
		parent = -1
	}
	for _, member := range g.Members {
		if member.Group == nil {
			f.home, f.flipped = append(f.home, index), append(f.flipped, g.Family.Rotation() == 180)
		} else if err := f.add(member.Group, parent, composition); err != nil {
			return err
		}
	}
	return nil
}

// addStages gives the last group its stages, and reports whether all are known.
func (f *frailties) addStages(own archimedean.Composition, nested bool, outer archimedean.Composition) (known bool) {
	steps := own.Steps
	if nested {
		steps, known = archimedean.Link(outer, own)
	} else {
		known = f.addBase(own)
	}
	for _, step := range steps {
		switch step := step.(type) {
		case archimedean.PowerStep:
			f.addStable(step.Beta)
		case archimedean.GammaStep:
			f.addTempered(0, step.LogOut, step.LogIn)
		case archimedean.TiltStep:
			f.addTempered(step.Alpha, step.LogOut, step.LogIn)
		case archimedean.CountingStep:
			alpha, _ := step.Form()
			f.addCounted(alpha, step.LogEta())
			known = known && outer.LogEta > -logMostPieces
		default:
			return false
		}
	}
	return known
}

// logMostPieces bounds the usual size of a count, 1/η, whose pieces are drawn one by one. That of Joe's family is infinite.
const logMostPieces = 6.5

func (f *frailties) addCounted(alpha, logEta float64) {
	f.addStage(source.logSum, common{counted{alpha, vec.Exp(logEta)}})
}

func (f *frailties) addStage(next stage, kinds ...common) {
	last := &f.groups[len(f.groups)-1]
	last.stages, f.kinds = append(last.stages, next), append(f.kinds, kinds...)
}

func (f *frailties) addBase(c archimedean.Composition) (known bool) {
	switch c.Base {
	case archimedean.Independence:
	case "clayton":
		f.addTempered(0, -vec.Log(c.Theta), 0)
	case "amh":
		f.addStage(func(s source, logV vec.V) vec.V { return geometric(s, logV.Const(c.LogEta)) }, common{})
	case "frank":
		f.addStage(func(s source, logV vec.V) vec.V {
			failure := logV.Space().Unit()
			failure.SetLogQ(probability(s).P().Scale(-c.Theta))
			return geometric(s, failure.LogNegLog())
		}, common{}, common{})
	case "bb8":
		if c.Alpha == 1 {
			break
		}
		f.addCounted(c.Alpha, c.LogEta)
		// Nearer to Joe's family, a tilt cannot reach the power law before the tail falls off.
		return c.Alpha*c.LogEta > -logMostPieces
	case "joe":
		law := frailty.NewSibuya(c.Alpha)
		f.addStage(func(s source, _ vec.V) vec.V {
			logY := law.LogY(probability(s).LogQ())
			if s.smooth() {
				return logY.Log1pExp()
			}
			return law.LogRounded(logY)
		}, common{})
	default:
		return false
	}
	return true
}

// probability takes a normal variable as a uniform one, short of where that would underflow.
func probability(s source) vec.Unit {
	const farthest = 26
	z := s.normal()
	u := z.Space().Unit()
	u.SetScore(vec.Normal, z.AtLeast(-farthest).AtMost(farthest))
	return u
}

func geometric(s source, logRate vec.V) vec.V {
	logQuotient := probability(s).Flip().LogNegLog().Sub(logRate)
	if s.smooth() {
		return logQuotient.Log1pExp()
	}
	return frailty.LogNextCount(logQuotient)
}

func (f *frailties) addStable(beta float64) {
	if beta == 1 {
		return
	}
	f.addStage(func(s source, logV vec.V) vec.V {
		w, rest := probability(s).Sides()
		return frailty.LogStableAt(w, w.Min(rest).SinPi(), probability(s).LogP().Neg(), 1/beta).AddScaled(beta, logV)
	}, common{}, common{})
}

func (f *frailties) addTempered(alpha, logOut, logIn float64) {
	if alpha == 1 {
		f.addStage(func(_ source, logV vec.V) vec.V { return logV.Shift(logOut + logIn) })
		return
	}
	f.addStage(func(s source, logV vec.V) vec.V { return s.logSum(logV.Shift(logOut)).Shift(logIn) }, common{tempered{alpha}})
}

func (f *frailties) commons() []common       { return f.kinds }
func (f *frailties) direction(int) []float64 { return nil }

// place tells apart the two variables of a copula that is rotated by a quarter.
func (f *frailties) place(j int) (sector, law int) {
	if f.flipped[j] {
		return f.home[j], -1 - f.home[j]
	}
	return f.home[j], f.home[j]
}

func (f *frailties) cuts(j int, u vec.Unit) vec.V {
	return f.groups[f.home[j]].generator.LogPhi(u.FlipIf(f.flipped[j]))
}

type frailtyState struct {
	*frailties
	logV []vec.V
}

func (f *frailties) given(source source) state {
	s := frailtyState{f, make([]vec.V, len(f.groups))}
	for i, g := range f.groups {
		if s.logV[i] = source.zeros(); g.parent >= 0 {
			s.logV[i] = s.logV[g.parent]
		}
		for _, next := range g.stages {
			s.logV[i] = next(source, s.logV[i])
		}
	}
	return s
}

type frailtyConditional struct {
	generator block.Generator
	logV      vec.V
	flipped   bool
}

func (s frailtyState) conditional(j int) conditional {
	return frailtyConditional{s.groups[s.home[j]].generator, s.logV[s.home[j]], s.flipped[j]}
}

func (c frailtyConditional) cdf(out vec.Unit, cut float64) {
	out.FlipIf(c.flipped).SetLogNegLog(c.logV.Shift(cut))
}

func (c frailtyConditional) quantile(out, w vec.Unit) {
	c.generator.Psi(out.FlipIf(c.flipped), w.FlipIf(c.flipped).LogNegLog().Sub(c.logV))
}
