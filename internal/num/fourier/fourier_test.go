package fourier

import (
	"math"
	"math/cmplx"
	"testing"

	peer "gonum.org/v1/gonum/dsp/fourier"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

func TestAgainstGonum(t *testing.T) {
	for _, n := range []int{4, 8, 512} {
		x, plan := new(vec.Space).Stream(1, 0).Uniform(n).Slice(), NewPlan(n)
		got := plan.Forward(x)
		for k, want := range peer.NewFFT(n).Coefficients(nil, x) {
			if cmplx.Abs(got[k]-want) > 1e-12 {
				t.Fatalf("n = %d: term %d is %v, want %v", n, k, got[k], want)
			}
		}
		for j, back := range plan.Inverse(got) {
			if math.Abs(back-x[j]) > 1e-14 {
				t.Fatalf("n = %d: %v came back as %v", n, x[j], back)
			}
		}
	}
}
