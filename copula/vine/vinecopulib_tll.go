package vine

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/tll"
)

// The parameters of vinecopulib's nonparametric family are the density at the knots, column by column. Read row by row,
// they are the grid of the copula with its arguments exchanged. The family has no rotations there.
const vinecopulibTLL = "TLL"

func (p vinecopulibPair) decodeTLL() (family.Family, error) {
	values := p.Parameters.Data
	size := int(math.Sqrt(float64(len(values))))
	if size == 0 || size*size != len(values) {
		return family.Family{}, fmt.Errorf("tll has %d values, which are no square grid; save the model again", len(values))
	}
	density := &table.Matrix{Values: mat.DenseCopyOf(mat.NewDense(size, size, values).T())}
	arguments := []family.Argument{family.Matrix("density", density), family.Number("edf", p.Count)}
	if p.Rotation != 0 {
		arguments = append(arguments, family.Number("rotate", float64(p.Rotation)))
	}
	return family.New("tll", arguments...)
}

func encodeTLL(f catalog.Family, swap bool) vinecopulibPair {
	grid := f.Estimate().Grid.Rotated(f.Rotation())
	if !swap {
		grid = grid.Swap().(*tll.Grid)
	}
	// vinecopulib reads the number of parameters only after a log-likelihood that is a number.
	p := vinecopulibPair{Family: vinecopulibTLL, Count: f.Estimate().Parameters, LogLikelihood: new(float64)}
	p.Parameters.Data, p.Parameters.Shape = grid.Density(), [2]int{grid.Size(), grid.Size()}
	return p
}
