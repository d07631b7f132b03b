package column

import (
	"math"

	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// An Op works on two numbers, of which a function of one ignores the second. It has Compute or Test, and that defines
// it. The forms for blocks are optional, and give the same bits for arguments that are not NaN.
type Op struct {
	// Name tells it from all others.
	Name string

	Compute      func(x, y float64) float64
	ComputeBlock func(x, y vec.V) vec.V

	Test      func(x, y float64) bool
	TestBlock func(x, y vec.V) vec.Mask
	// TakesNaN marks a test for which NaN is no cause for a warning.
	TakesNaN bool
	// neverNaN, if not nil, tells where numbers cannot give NaN, which spares a look at the block.
	neverNaN func(x, y value) bool
}

// Unary is the Op of a function of one number. block may be nil.
func Unary(name string, f func(float64) float64, block func(vec.V) vec.V) *Op {
	op := &Op{Name: name, Compute: func(x, _ float64) float64 { return f(x) }}
	if block != nil {
		op.ComputeBlock = func(x, _ vec.V) vec.V { return block(x) }
	}
	return op
}

// Operators are those of the language, by their signs. and and or take 1 and 0.
var Operators = byName(
	&Op{Name: "+", Compute: func(x, y float64) float64 { return x + y }, ComputeBlock: vec.V.Add, neverNaN: oneIsFinite},
	&Op{Name: "-", Compute: func(x, y float64) float64 { return x - y }, ComputeBlock: vec.V.Sub, neverNaN: oneIsFinite},
	&Op{Name: "*", Compute: func(x, y float64) float64 { return x * y }, ComputeBlock: vec.V.Mul},
	&Op{Name: "/", Compute: func(x, y float64) float64 { return x / y }, ComputeBlock: vec.V.Div},
	&Op{Name: "^", Compute: special.Pow, ComputeBlock: power},
	&Op{Name: "%", Compute: remainder},
	&Op{Name: "<", Test: func(x, y float64) bool { return x < y }, TestBlock: vec.V.Less},
	&Op{Name: ">", Test: func(x, y float64) bool { return x > y }, TestBlock: func(x, y vec.V) vec.Mask { return y.Less(x) }},
	&Op{Name: "<=", Test: func(x, y float64) bool { return x <= y }, TestBlock: func(x, y vec.V) vec.Mask { return y.Less(x).Not() }},
	&Op{Name: ">=", Test: func(x, y float64) bool { return x >= y }, TestBlock: func(x, y vec.V) vec.Mask { return x.Less(y).Not() }},
	&Op{Name: "!=", Test: func(x, y float64) bool { return x != y }, TestBlock: differ},
	&Op{Name: "==", Test: func(x, y float64) bool { return x == y }, TestBlock: func(x, y vec.V) vec.Mask { return differ(x, y).Not() }},
	&Op{Name: "and", Test: func(x, y float64) bool { return x+y >= 2 }, TestBlock: func(x, y vec.V) vec.Mask { return x.Add(y).Above(1.5) }},
	&Op{Name: "or", Test: func(x, y float64) bool { return x+y >= 1 }, TestBlock: func(x, y vec.V) vec.Mask { return x.Add(y).Above(0.5) }},
)

// Min and Max are math.Min and math.Max, for which −0 is less than 0.
var (
	Min = &Op{Name: "pmin", Compute: math.Min, ComputeBlock: vec.V.SignedMin, neverNaN: always}
	Max = &Op{Name: "pmax", Compute: math.Max, ComputeBlock: vec.V.SignedMax, neverNaN: always}
)

func always(_, _ value) bool      { return true }
func oneIsFinite(x, y value) bool { return x.finite || y.finite }

func byName(ops ...*Op) map[string]*Op {
	all := map[string]*Op{}
	for _, op := range ops {
		all[op.Name] = op
	}
	return all
}

func differ(x, y vec.V) vec.Mask { return x.Less(y).Or(y.Less(x)) }

// isScalar reports whether the operation goes one number at a time on these arguments.
func (op *Op) isScalar(args []*Node) bool {
	return op.ComputeBlock == nil && op.TestBlock == nil || op.Name == "^" && (!args[1].IsConstant() || args[1].number != 2)
}

func power(x, y vec.V) vec.V {
	if y.Equal(2).All() {
		return x.Square()
	}
	return eachLane(x, y, special.Pow)
}

// remainder has the sign of y, as in R and Python.
func remainder(x, y float64) float64 {
	m := math.Mod(x, y)
	if m != 0 && (m < 0) != (y < 0) {
		return m + y
	}
	return m
}

func eachLane(x, y vec.V, f func(x, y float64) float64) vec.V {
	z := x.Copy()
	out, second := z.Slice(), y.Slice()
	for i, first := range out {
		out[i] = f(first, second[i])
	}
	return z
}

// A value is a block of a column.
type value struct {
	vec.V
	hasNaN bool
	// finite is false where that is not known.
	finite bool
}

// block applies the operation, and reports whether it made NaN out of numbers or, as a test, met NaN.
func (op *Op) block(x, y value) (z value, suspect bool) {
	metNaN := x.hasNaN || y.hasNaN
	switch {
	case op.TestBlock != nil && !metNaN:
		return value{V: op.TestBlock(x.V, y.V).Indicator(x.Space()), finite: true}, false
	case op.Test != nil:
		return value{V: eachLane(x.V, y.V, op.indicator)}, metNaN && !op.TakesNaN
	case op.ComputeBlock != nil && !metNaN:
		if z.V = op.ComputeBlock(x.V, y.V); op.neverNaN != nil && op.neverNaN(x, y) {
			return z, false
		}
	default:
		z.V = eachLane(x.V, y.V, op.Compute)
	}
	if z.finite = z.AllFinite(); z.finite {
		return z, false
	}
	made := z.IsNaN()
	if z.hasNaN = made.Any(); z.hasNaN && metNaN {
		return z, made.And(x.IsNaN().Or(y.IsNaN()).Not()).Any()
	}
	return z, z.hasNaN
}

func (op *Op) indicator(x, y float64) float64 {
	if op.Test(x, y) {
		return 1
	}
	return 0
}
