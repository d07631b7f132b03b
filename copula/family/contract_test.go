package family_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/archimedean"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

// others gives the arguments, besides tau, of the families for which those of usualArguments do not suffice.
var others = map[string][][]family.Argument{
	"t":    {{number("df", 4.5)}, {number("df", 1.5)}},
	"bb1":  {{number("delta", 1.2)}, {number("theta", 0.3)}},
	"bb6":  {{number("delta", 1.2)}},
	"bb7":  {{number("theta", 1.3)}, {number("delta", 0.4)}},
	"bb8":  {{number("delta", 0.9)}, {number("delta", 0.3)}},
	"tawn": {{number("psi1", 0.8), number("psi2", 0.95)}, {number("psi1", 1), number("psi2", 0.5)}},
	"outer_power": {
		{part("base", "frank", number("theta", 1))},
		{part("base", "clayton", number("theta", -0.3))},
		{part("base", "amh"), number("beta", 1.2)},
	},
	"archimax": {
		{part("generator", "clayton", number("theta", 0.4)), part("pickands", "galambos")},
		{part("generator", "frank"), part("pickands", "tawn", number("psi1", 0.4), number("psi2", 0.9), number("theta", 2))},
		{part("generator", "clayton", number("theta", -0.4)), part("pickands", "gumbel")},
	},
}

// margins keeps the uniforms behind a checked point away from 0 and 1, for the families whose formulas cannot be
// checked there by differences or round trips.
var margins = map[string]float64{
	"elliptical": 0.03, // the density has a pole along the edge of the support
	"nelsen19":   0.1,  // given a small u, V lies within u²/θ of u
	"nelsen20":   0.1,  // likewise, within u^(θ+1)/θ, which is soon below rounding
	"plackett":   1e-5, // the slope of a cdf that is good to two roundings is not, over so short a step
}

func inside(f family.Family, u vec.Unit) vec.Unit {
	margin := margins[f.Name()]
	if catalog.Family(f).ByFormula() {
		margin = 1e-5 // as for plackett, since phi is found by iteration
	}
	if margin > 0 {
		u.SetP(u.P().Affine(1-2*margin, margin))
	}
	return u
}

// lopsided is a density with uniform margins that no exchange or reflection leaves as it is.
var lopsided = mat.NewDense(3, 3, []float64{2.5, 0.5, 0.5, 0.7, 1.4, 0.5, 0.1, 0.7, 2.5})

var number = family.Number

func part(argument, name string, arguments ...family.Argument) family.Argument {
	return family.Part(argument, family.Must(family.New(name, arguments...)))
}

// usualArguments gives a value to each parameter but the last, which is left to tau.
func usualArguments(name string) (arguments []family.Argument) {
	parameters := family.Must(family.New(name)).Parameters(2)
	for _, p := range parameters[:max(len(parameters)-1, 0)] {
		arguments = append(arguments, number(p.Name, min(p.Range.Low+1.5, (p.Range.Low+p.Range.High)/2)))
	}
	return arguments
}

// members visits every family of the catalog at each of the values of tau that it reaches.
func members(t *testing.T, taus []float64, visit func(t *testing.T, f family.Family, tau float64)) {
	for _, info := range family.Catalog() {
		if info.Name == "comonotone" {
			continue // it has no density, nor h-functions that can be inverted
		}
		variants := others[info.Name]
		if variants == nil {
			variants = [][]family.Argument{usualArguments(info.Name)}
		}
		if info.Name == "tll" { // whose tau follows from its density
			f := lawtest.Must(family.New("tll", family.Matrix("density", &table.Matrix{Values: lopsided})))(t)
			t.Run(f.Name(), func(t *testing.T) { t.Parallel(); visit(t, f, lawtest.Must(f.Tau())(t)) })
			continue
		}
		for _, arguments := range variants {
			f, reached := lawtest.Must(family.New(info.Name, arguments...))(t), 0
			for _, tau := range taus {
				member, err := f.With(family.Number("tau", tau))
				if info.Name == "independence" && reached == 0 {
					member, tau, err = f, 0, nil
				}
				if err == nil {
					reached++
					t.Run(member.String(), func(t *testing.T) { t.Parallel(); visit(t, member, tau) })
				}
			}
			if reached == 0 {
				t.Errorf("%v reaches none of tau = %v", f, taus)
			}
		}
	}
}

func near(t *testing.T, what string, got, want vec.V, tolerance float64) {
	t.Helper()
	for i, value := range got.Slice() {
		if !lawtest.Scaled(value, want.Slice()[i], tolerance) {
			t.Errorf("%s, lane %d: got %v, want %v", what, i, value, want.Slice()[i])
			return
		}
	}
}

// slope is the central difference of f on the probability scale.
func slope(u vec.Unit, f func(vec.Unit) vec.V) vec.V {
	step := u.P().Min(u.Q()).Scale(1e-5)
	up, down := u.Space().Unit(), u.Space().Unit()
	up.SetPQ(u.P().Add(step), u.Q().Sub(step))
	down.SetPQ(u.P().Sub(step), u.Q().Add(step))
	return f(up).Sub(f(down)).Div(step.Scale(2))
}

func apply(h func(out, u, v vec.Unit), u, v vec.Unit) vec.Unit {
	out := u.Space().Unit()
	h(out, u, v)
	return out
}

// Every bivariate family, in every rotation and either order, must have formulas that agree with each other.
func TestPairContract(t *testing.T) {
	members(t, []float64{-0.15, 0.2, 0.35, 0.7}, func(t *testing.T, f family.Family, tau float64) {
		base := lawtest.Must(catalog.Family(f).Pair())(t)
		if got := pair.Tau(base); math.Abs(got-tau) > 1e-9 {
			t.Errorf("tau is %v, want %v", got, tau)
		}
		if got := pair.TauByQuadrature(base); math.Abs(got-tau) > 1e-4 {
			t.Errorf("tau by quadrature is %v, want %v", got, tau)
		}
		for _, p := range []block.Pair{base, base.Swap(), pair.Rotate(base, 90), pair.Rotate(base, 180), pair.Rotate(base, 270).Swap()} {
			s := new(vec.Space).Stream(1, 0)
			u, w := inside(f, s.Unit(100)), inside(f, s.Unit(100))
			v := apply(p.HInv, u, w)
			near(t, "H of HInv", apply(p.H, u, v).Logit(), w.Logit(), 1e-8)
			near(t, "slope of the cdf", slope(u, func(u vec.Unit) vec.V { return p.CDF(u, v) }), w.P(), 1e-5)
			near(t, "slope of H", slope(v, func(v vec.Unit) vec.V { return apply(p.H, u, v).P() }).Log(), p.LogPDF(u, v), 1e-4)
			near(t, "swapped cdf", p.Swap().CDF(v, u), p.CDF(u, v), 1e-12)
			near(t, "swapped density", p.Swap().LogPDF(v, u), p.LogPDF(u, v), 1e-9)
		}
	})
}

// Far into every corner, nothing may be NaN, and the cdf keeps within the Fréchet bounds.
func TestPairsInTheCorners(t *testing.T) {
	members(t, []float64{-0.9, 1e-9, 0.3, 0.5, 0.99}, func(t *testing.T, f family.Family, _ float64) {
		var space vec.Space
		var xs, ys []float64
		logits := []float64{-690, -100, -30, -5, 0.1, 5, 30, 100, 690}
		for _, x := range logits {
			for _, y := range logits {
				xs, ys = append(xs, x), append(ys, y)
			}
		}
		u, v, p := space.Unit(), space.Unit(), lawtest.Must(catalog.Family(f).Pair())(t)
		u.SetLogit(space.From(xs))
		v.SetLogit(space.From(ys))
		cdf := p.CDF(u, v)
		for what, bad := range map[string]vec.Mask{
			"the density": p.LogPDF(u, v).IsNaN(),
			"H":           apply(p.H, u, v).Logit().IsNaN(),
			"HInv":        apply(p.HInv, u, v).Logit().IsNaN(),
			"the cdf":     cdf.Less(u.P().Min(v.P()).Scale(1 + 1e-9)).And(pair.Excess(u, v).AtLeast(0).Scale(1 - 1e-9).Sub(cdf).NotAbove(0)).Not(),
		} {
			for i := range bad.Lanes() {
				t.Errorf("%s fails at the logits %v, %v", what, xs[i], ys[i])
				break
			}
		}
	})
}

// The closed forms of an Archimedean family must be those that its generator implies.
func TestGeneratorContract(t *testing.T) {
	members(t, []float64{-0.15, 0.2, 0.35, 0.9}, func(t *testing.T, f family.Family, _ float64) {
		if !f.Info().Archimedean {
			return
		}
		g, p := lawtest.Must(catalog.Family(f).Generator(2))(t), lawtest.Must(catalog.Family(f).Pair())(t)
		if _, direct := p.(interface{ Tau() float64 }); !direct {
			t.Error("tau is left to quadrature over the square, which is slow")
		}
		general, s := archimedean.Pair{Generator: g}, new(vec.Space).Stream(2, 0)
		u, w, back := s.Space().Unit(), s.Space().Unit(), s.Space().Unit()
		u.SetLogit(s.Normal(200).Scale(3))
		w.SetLogit(s.Normal(200).Scale(5))
		v := apply(p.HInv, inside(f, u), w)
		g.Psi(back, g.LogPhi(u))
		near(t, "psi of phi", back.Logit(), u.Logit(), 1e-9)
		near(t, "term 0", archimedean.Term(g, 0, g.LogPhi(u)), u.LogP(), 1e-9)
		near(t, "cdf", general.CDF(u, v), p.CDF(u, v), 1e-12)
		near(t, "density", general.LogPDF(u, v), p.LogPDF(u, v), 1e-7)
		near(t, "H", apply(general.H, u, v).Logit(), w.Logit(), 1e-6)
		near(t, "HInv", apply(general.HInv, u, w).Logit(), v.Logit(), 1e-6)
	})
}

func TestSamplersFollowTheirLaws(t *testing.T) {
	members(t, []float64{-0.99, -0.15, 0.001, 0.3, 0.6, 0.99}, func(t *testing.T, f family.Family, tau float64) {
		lawtest.Sample(t, over(t, f, 2), 40_000, copula.Options{Seed: 1})
		if f.Check(4) == nil {
			lawtest.Sample(t, over(t, f, 4), 20_000, copula.Options{Seed: 2})
		}
		if tau == 0.3 {
			for _, degrees := range []float64{90, 180, 270} {
				lawtest.Sample(t, over(t, lawtest.Must(f.With(family.Number("rotate", degrees)))(t), 2), 20_000, copula.Options{Seed: 3})
			}
		}
	})
}

func TestEverySamplingMethodAndTheRosenblattTransform(t *testing.T) {
	members(t, []float64{-0.05, 0.25, 0.4, 0.95}, func(t *testing.T, f family.Family, tau float64) {
		if f.Check(3) != nil {
			return
		}
		if f.Name() == "nelsen20" && tau == 0.95 {
			return // its small values agree to the last bit, so no transform can part them
		}
		if tau == 0.25 {
			f = lawtest.Must(f.With(family.Number("rotate", 180)))(t)
		}
		m, methods := over(t, f, 3), []string{"", "conditional"}
		if f.Info().Archimedean {
			methods = append(methods, "radial")
		}
		for _, method := range methods {
			sample := lawtest.Sample(t, m, 5_000, copula.Options{Seed: 4, Method: method})
			w := lawtest.Must(copula.Rosenblatt(t.Context(), m, sample, "x3", "x1", "x2"))(t)
			if err := lawtest.Fit(t, over(t, family.Family{}, 3), w); err != nil {
				t.Errorf("method %q, transformed: %v", method, err)
			}
			back := lawtest.Must(copula.InverseRosenblatt(t.Context(), m, w, "x3", "x1", "x2"))(t)
			var space vec.Space
			head := func(table *copula.Table) vec.V { return space.From(lawtest.Must(table.Column("x2"))(t)[:vec.Block]) }
			near(t, fmt.Sprintf("method %q, transformed and back", method), head(back), head(sample), 1e-9)
		}
	})
}

// The checks must be sharp enough to notice a sampler that is slightly off.
func TestChecksRejectANearbyLaw(t *testing.T) {
	model := func(name string, tau float64) *family.Model {
		return over(t, lawtest.Must(family.New(name, family.Number("tau", tau)))(t), 2)
	}
	for _, c := range [][2]*family.Model{
		{model("clayton", 0.6), model("clayton", 0.62)},
		{model("gumbel", 0.99), model("gumbel", 0.9905)},
		{model("gaussian", 0.3), model("frank", 0.3)},
	} {
		sample := lawtest.Must(copula.Draw(t.Context(), c[0], 40_000, copula.Options{Seed: 1}))(t)
		if lawtest.Fit(t, c[1], sample) == nil {
			t.Errorf("a sample of %v passes as %v", c[0].Family(), c[1].Family())
		}
	}
}

// At tiny df the t variables overflow, though their copula is ordinary.
func TestStudentAtTheEndsOfDF(t *testing.T) {
	for _, df := range []float64{0.004, 0.7, 1e7} {
		for _, tau := range []float64{0.3, 0.99} {
			f := lawtest.Must(family.New("t", family.Number("tau", tau), family.Number("df", df)))(t)
			for _, method := range []string{"cholesky", "conditional"} {
				lawtest.Sample(t, over(t, f, 2), 100_000, copula.Options{Seed: 5, Method: method})
			}
		}
	}
}
