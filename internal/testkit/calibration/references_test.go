package calibration

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

// A reference is a model with an independent way to its probabilities.
type reference struct {
	name, script string
	dim          int
	lowerOnly    bool
	// exact gives P(U ≤ u), or P(U > u) if upper is set, and the complement.
	exact func(u []float64, upper bool) (p, q float64)
}

// mixture sums over the nodes of a latent variable, given which the variables keep their bounds independently.
type mixture struct{ p, q, weight float64 }

func (m *mixture) add(weight, logAll float64) {
	m.p, m.q, m.weight = m.p+weight*math.Exp(logAll), m.q-weight*math.Expm1(logAll), m.weight+weight
}

func logNormalCDF(x float64) float64 {
	if x > 0 {
		return math.Log1p(-math.Erfc(x/math.Sqrt2) / 2)
	}
	return math.Log(math.Erfc(-x/math.Sqrt2) / 2)
}

// oneFactor is the Gaussian or t copula with correlations aᵢ·aⱼ, by the trapezoid rule over the factor and log χ².
func oneFactor(df float64, loadings ...float64) reference {
	var rows []string
	step := 0.25
	for i, a := range loadings {
		row := make([]string, len(loadings))
		for j, b := range loadings {
			row[j] = fmt.Sprint(a * b)
		}
		row[i], step = "1", min(step, math.Sqrt(1-a*a)/4)
		rows = append(rows, "["+strings.Join(row, ", ")+"]")
	}
	name, quantile := "gaussian(", distuv.UnitNormal.Quantile
	if df > 0 {
		name, quantile = fmt.Sprintf("t(df = %v, ", df), distuv.StudentsT{Sigma: 1, Nu: df}.Quantile
	}
	script := fmt.Sprintf("copula m = %scorr = [%s]) { x1..x%d }", name, strings.Join(rows, ", "), len(loadings))
	return reference{fmt.Sprint(name, loadings[:2], ")"), script, len(loadings), false, func(u []float64, upper bool) (p, q float64) {
		x := make([]float64, len(u))
		for j := range u {
			if x[j] = quantile(min(u[j], 1-u[j])); upper == (u[j] < 0.5) {
				x[j] = -x[j]
			}
		}
		var m mixture
		given := func(weight, scale float64) {
			for z := -12.0; z < 12; z += step {
				logAll := 0.0
				for j, a := range loadings {
					logAll += logNormalCDF((x[j]*scale - a*z) / math.Sqrt(1-a*a))
				}
				m.add(weight*math.Exp(-z*z/2), logAll)
			}
		}
		if df == 0 {
			given(1, 1)
		}
		for y := 6.0; df > 0 && y > -1-150/df; y -= 0.3 / math.Sqrt(max(1, df/2)) {
			given(math.Exp(df/2*(y-math.Exp(y))), math.Exp(y/2))
		}
		return m.p / m.weight, m.q / m.weight
	}}
}

// claytonIn is a model that equals the Clayton copula, by the trapezoid rule over the logarithm of its gamma frailty.
func claytonIn(name, script string, theta float64, dim int, rotated bool) reference {
	return reference{fmt.Sprint(name, " ", theta), script, dim, false, func(u []float64, upper bool) (p, q float64) {
		var m mixture
		for y := 6.0; y > -60*max(theta, 1); y -= 0.1 {
			logAll := 0.0
			for _, x := range u {
				logX := math.Log(x)
				if rotated {
					logX = math.Log1p(-x)
				}
				switch logBelow := -math.Exp(y) * math.Expm1(-theta*logX); {
				case upper == rotated:
					logAll += logBelow
				case logBelow < -1:
					logAll += math.Log1p(-math.Exp(logBelow))
				default:
					logAll += math.Log(-math.Expm1(logBelow))
				}
			}
			m.add(math.Exp(y/theta-math.Exp(y)), logAll)
		}
		return m.p / m.weight, m.q / m.weight
	}}
}

func claytonVine(theta float64, dim int) reference {
	return claytonIn("vine", lawtest.ClaytonVine(theta, dim), theta, dim, false)
}

func rotatedClayton(theta float64, dim int) reference {
	return claytonIn("rotated", fmt.Sprintf("copula m = clayton(%v, rotate = 180) { x1..x%d }", theta, dim), theta, dim, true)
}

func claytonNest(theta float64, dim int) reference {
	return claytonIn("nest", lawtest.ClaytonNest(theta, dim), theta, dim, false)
}

// kendallModel joins a Clayton cluster of all but the last variable to that one by a Gumbel copula. Given the level z of
// the cluster, φ(U)/φ(z) is uniform on the simplex, which leaves one integral, over the logit of the summary.
func kendallModel(t *testing.T, theta float64, dim int) reference {
	const step, nesting = 0.002, 2
	var summaries []float64
	for x := -60.0; x < 36; x += step {
		summaries = append(summaries, 1/(1+math.Exp(-x)))
	}
	cluster := fmt.Sprintf("clayton(%v) { x1..x%d }", theta, dim-1)
	levels := lawtest.Must(kendall.LevelQuantile(t.Context(), declared(t, "copula m = "+cluster), summaries))(t).Values
	phi := func(u float64) float64 { return math.Expm1(-theta * math.Log(u)) }
	script := fmt.Sprintf("kendall m = gumbel(%v) { %s, x%d }", nesting, cluster, dim)
	return reference{"kendall", script, dim, true, func(u []float64, _ bool) (p, q float64) {
		sum, y := 0.0, -math.Log(u[dim-1])
		for _, x := range u[:dim-1] {
			sum += phi(x)
		}
		var m mixture
		for i, v := range summaries {
			x := -math.Log(v)
			growth := math.Log1p(math.Pow(y/x, nesting))
			logH := -x*math.Expm1(growth/nesting) + (1./nesting-1)*growth
			m.add(step*v*(1-v), logH+float64(dim-2)*math.Log1p(-min(1, sum/phi(levels[i]))))
		}
		return m.p, m.q
	}}
}
