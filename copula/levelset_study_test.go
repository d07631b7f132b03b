//go:build study

package copula_test

import (
	"fmt"
	"testing"

	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

func TestStudyLawOnLevelSets(t *testing.T) {
	for _, dim := range []int{3, 5, 10} {
		for _, z := range []float64{1e-9, 0.3, 0.9, 1 - 1e-9} {
			t.Run(fmt.Sprint(dim, " ", z), func(t *testing.T) {
				checkClaytonLevelSet(t, lawtest.ClaytonNest(1, dim), 1, z, 20_000)
				checkClaytonLevelSet(t, lawtest.ClaytonVine(1, dim), 1, z, int64(5000/dim))
			})
		}
	}
}
