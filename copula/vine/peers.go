package vine

import (
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/block"
)

// A peerFamily is a family that vinecopulib and VineCopula have too.
type peerFamily struct {
	name, vinecopulib string
	parameters        []peerParameter
	// signed families take a negative first parameter in place of a quarter turn.
	signed bool
}

// A peerParameter has the bounds that vinecopulib enforces.
type peerParameter struct {
	name      string
	low, high float64
}

// peerFamilies are in the order of VineCopula's codes, up to 10.
var peerFamilies = []peerFamily{
	{"independence", "Independence", nil, true},
	{"gaussian", "Gaussian", []peerParameter{{"rho", -1, 1}}, true},
	{"t", "Student", []peerParameter{{"rho", -1, 1}, {"df", 2, 50}}, true},
	{"clayton", "Clayton", []peerParameter{{"theta", 1e-10, 28}}, false},
	{"gumbel", "Gumbel", []peerParameter{{"theta", 1, 50}}, false},
	{"frank", "Frank", []peerParameter{{"theta", -35, 35}}, true},
	{"joe", "Joe", []peerParameter{{"theta", 1, 30}}, false},
	{"bb1", "BB1", []peerParameter{{"theta", 0, 7}, {"delta", 1, 7}}, false},
	{"bb6", "BB6", []peerParameter{{"theta", 1, 6}, {"delta", 1, 8}}, false},
	{"bb7", "BB7", []peerParameter{{"theta", 1, 6}, {"delta", 0.01, 25}}, false},
	{"bb8", "BB8", []peerParameter{{"theta", 1, 8}, {"delta", 1e-4, 1}}, false},
	{"tawn", "Tawn", []peerParameter{{"psi1", 0, 1}, {"psi2", 0, 1}, {"theta", 1, 60}}, false},
}

func (p peerFamily) with(rotation int, values ...float64) (family.Family, error) {
	if len(values) != len(p.parameters) {
		return family.Family{}, fmt.Errorf("%s has %d parameters, but %d are given", p.name, len(p.parameters), len(values))
	}
	var arguments []family.Argument
	for i, parameter := range p.parameters {
		arguments = append(arguments, family.Number(parameter.name, values[i]))
	}
	if rotation != 0 {
		arguments = append(arguments, family.Number("rotate", float64(rotation)))
	}
	return family.New(p.name, arguments...)
}

// FromVineCopula makes the vine of an RVineMatrix of R's package VineCopula, from the rows of its Matrix, family,
// par and par2. The last may be nil. Variable k of the matrix is variables[k − 1].
func FromVineCopula(variables []string, matrix, families, par, par2 [][]float64) (*Model, error) {
	if err := block.CheckVariables(variables); err != nil {
		return nil, err
	}
	dim := len(variables)
	if par2 == nil {
		par2 = slices.Repeat([][]float64{make([]float64, dim)}, dim)
	}
	for i, m := range [][][]float64{matrix, families, par, par2} {
		if len(m) != dim || slices.ContainsFunc(m, func(row []float64) bool { return len(row) != dim }) {
			return nil, fmt.Errorf("%s must have %d rows and columns, one for each variable", []string{"matrix", "family", "par", "par2"}[i], dim)
		}
	}
	place := func(i int) int { return i }
	if matrix[dim-1][0] == 0 { // an upper triangle is the lower one turned by half
		place = func(i int) int { return dim - 1 - i }
	}
	cell := func(m [][]float64, row, column int) float64 { return m[place(row)][place(column)] }
	columns := make([][]string, dim)
	for i := range columns {
		for k := i; k < dim; k++ {
			v := cell(matrix, k, i)
			if !(v >= 1 && v <= float64(dim)) || v != math.Trunc(v) {
				return nil, fmt.Errorf("matrix[%d, %d] is %v; it must be the number of a variable, from 1 to %d", place(k)+1, place(i)+1, v, dim)
			}
			columns[i] = append(columns[i], variables[int(v)-1])
		}
	}
	var edges []Edge
	for k := dim - 1; k > 0; k-- {
		for i, column := range columns[:k] {
			f, err := vineCopulaFamily(cell(families, k, i), cell(par, k, i), cell(par2, k, i))
			if err != nil {
				return nil, fmt.Errorf("in row %d, column %d: %w", place(k)+1, place(i)+1, err)
			}
			edges = append(edges, Edge{First: column[k-i], Second: column[0], Given: column[k-i+1:], Family: f})
		}
	}
	return New(edges, variables...)
}

// vineCopulaFamily decodes a family. The tens of the code give the rotation, and quarter turns negate parameters.
func vineCopulaFamily(code, par, par2 float64) (family.Family, error) {
	rotations, tawn := []int{0, 180, 90, 270}, peerFamilies[len(peerFamilies)-1]
	for tens, rotation := range rotations {
		sign := float64(1 - 2*(tens/2))
		switch base := code - float64(10*tens); {
		case base == 104:
			return tawn.with(rotation, par2, 1, sign*par)
		case base == 204:
			return tawn.with(rotation, 1, par2, sign*par)
		case base >= 0 && base <= 10 && base == math.Trunc(base):
			if p := peerFamilies[int(base)]; tens == 0 || !p.signed {
				return p.with(rotation, []float64{sign * par, sign * par2}[:len(p.parameters)]...)
			}
		}
	}
	return family.Family{}, fmt.Errorf("%v is not the code of a family in VineCopula; ?BiCop lists them in R", code)
}
