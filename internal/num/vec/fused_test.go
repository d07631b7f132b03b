package vec

import (
	"math"
	"testing"
)

func TestFusedKernelsHaveTheBitsOfTheirChains(t *testing.T) {
	space := new(Space)
	for block := range uint64(60) {
		mark, s := space.Mark(), space.Stream(1, block)
		reach := []float64{1, 40, 599}[block%3]
		x, logY := s.Exponential(Block), s.Uniform(Block).Affine(2*reach, -reach)
		x.Slice()[0], x.Slice()[1] = 0x1p-53, 36.8
		y, theta := logY.Exp(), []float64{1e-9, 0.3, 1, 5.7, 499}[block%5]
		product, u := x.Mul(y), space.Unit().FlipIf(block%2 == 1)
		same := func(name string, got, want V) {
			for i, w := range want.Slice() {
				if g := got.Slice()[i]; math.Float64bits(g) != math.Float64bits(w) {
					t.Fatalf("%s at %v and %v, with θ = %v: %v, want %v", name, x.Slice()[i], y.Slice()[i], theta, g, w)
				}
			}
		}

		u.SetPowerOfOnePlus(x, y, -1/theta)
		same("PowerOfOnePlus", u.LogP(), product.Log1p().Scale(-1/theta))
		p, q := u.Sides()
		same("p", p, u.LogP().Exp())
		same("q", q, u.LogP().Expm1().Abs())

		u.SetExpOfPower(x, logY, 1/(1+theta))
		same("ExpOfPower", u.LogP(), x.Log().Add(logY).Scale(1/(1+theta)).Exp().Neg())

		u.SetLogarithmic(x, y, NewLogarithmic(theta))
		below := product.Neg().Exp().Scale(Expm1(-theta))
		small := below.Above(max(-0.5, Expm1(-theta/2)))
		side := small.Choose(below, product.Neg().Expm1().Scale(-Expm1(theta))).Log1p().Abs().Scale(1 / theta)
		same("the smaller side of Logarithmic", small.Choose(u.P(), u.Q()), side)
		same("its other side", small.Choose(u.Q(), u.P()), side.Affine(-1, 1))
		space.Release(mark)
	}
}
