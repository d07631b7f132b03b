package lawtest

import "fmt"

// ClaytonVine declares a vine m that equals the Clayton copula.
func ClaytonVine(theta float64, dim int) string {
	return fmt.Sprintf(`vine m = dvine([str("x", i) for i in 1..%d], [clayton(%v / (1 + k * %[2]v)) for k in 0..%d])`, dim, theta, dim-2)
}

// ClaytonNest declares a nest m that equals the Clayton copula.
func ClaytonNest(theta float64, dim int) string {
	return fmt.Sprintf("nest m = clayton(%v) { clayton(%[1]v) { x1, x2 }, x3..x%d }", theta, dim)
}
