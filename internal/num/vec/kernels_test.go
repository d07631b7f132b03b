package vec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// awkward is where instruction sets tend to differ, and where the kernels change formula.
var awkward = func() []float64 {
	values := []float64{notANumber}
	for _, x := range []float64{0, 5e-324, 1e-310, 0x1p-1022, 0x1p-60, 0x1p-53, 0.5, 1 - 0x1p-53, 1, 1 + 0x1p-52, 1.5, 2.5,
		38.5, 40, 709.5, 710, 745, 746, 0x1p51 + 0.5, 0x1p53, 0x1p500, math.MaxFloat64, infinity} {
		values = append(values, x, -x)
	}
	return values
}()

func anyNumber(random *rand.Rand) float64 {
	switch random.IntN(6) {
	case 0:
		return random.Float64()
	case 1:
		return 20 * random.NormFloat64()
	case 2:
		return math.Float64frombits(random.Uint64())
	}
	return awkward[random.IntN(len(awkward))]
}

// runKernel calls a kernel on n lanes of seeded arguments, and returns those lanes of all its vectors and masks.
// If inPlace, its first and last vectors are the same.
func runKernel(kernel reflect.Value, n int, seed uint64, inPlace bool) (after []float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	arguments := []reflect.Value{reflect.ValueOf(n)}
	var vectors []int
	for i := 1; i < kernel.Type().NumIn(); i++ {
		argument := reflect.ValueOf(anyNumber(random))
		if kind := kernel.Type().In(i); kind.Kind() == reflect.Pointer {
			argument = reflect.New(kind.Elem())
			fillArray(argument.Elem(), random)
		}
		if _, ok := argument.Interface().(*lanes); ok {
			vectors = append(vectors, i)
		}
		arguments = append(arguments, argument)
	}
	if inPlace && len(vectors) > 1 {
		arguments[vectors[len(vectors)-1]] = arguments[vectors[0]]
	}
	kernel.Call(arguments)
	for _, argument := range arguments {
		switch a := argument.Interface().(type) {
		case *lanes:
			after = append(after, a[:n]...)
		case *maskBits:
			for i := range n {
				after = append(after, pick(a.has(i), 1, 0))
			}
		}
	}
	return after
}

func fillArray(array reflect.Value, random *rand.Rand) {
	for i := range array.Len() {
		if item := array.Index(i); item.CanFloat() {
			item.SetFloat(anyNumber(random))
		} else {
			item.SetUint(random.Uint64())
		}
	}
}

func TestEveryKernelAgreesWithPortable(t *testing.T) {
	lengths := append([]int{0, 1, 2, 3, 7, 8, 9, 31, 33, 65, Block - 1}, slices.Repeat([]int{Block}, 40)...)
	for name, kernel := range describedKernels {
		t.Run(name, func(t *testing.T) {
			for i, n := range lengths {
				onEachKernel(t, func() []float64 { return runKernel(reflect.ValueOf(kernel), n, uint64(i), i%2 == 1) })
			}
		})
	}
}

func TestPiecesAgreeWithPortable(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	table := &Table{pieces: make([]piece, maxPieces), scale: maxPieces}
	for i := range table.pieces {
		for j := range pieceTerms {
			table.pieces[i][j] = pick(i%4 == 0, anyNumber(random), random.NormFloat64())
		}
	}
	for _, n := range []int{0, 1, 7, 9, Block - 1, Block} {
		x := new(Space).New(n).Map(func(float64) float64 { return pick(random.IntN(4) == 0, anyNumber(random), random.Float64()) })
		onEachKernel(t, func() []float64 { return table.At(x).Slice() })
	}
}

// instructionsAValue counts the instructions in the loop of an assembly function, over the lanes of one turn.
func instructionsAValue(t *testing.T, file, function string) float64 {
	t.Helper()
	source, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	_, rest, _ := strings.Cut(string(source), "TEXT ·"+function+"(")
	_, rest, _ = strings.Cut(rest, "loop:\n")
	loop, _, _ := strings.Cut(rest, " loop\n")
	stride := regexp.MustCompile(`(?:ADDQ|SUBS) +\$(\w+), \w+\n(?:\tCMPQ.*\n)?\t(?:JL|BGT) *$`).FindStringSubmatch(loop)
	if stride == nil {
		t.Fatalf("%s has no loop of %s", file, function)
	}
	count, err := strconv.ParseInt(stride[1], 0, 0)
	if err != nil {
		t.Fatal(err)
	}
	return float64(strings.Count(loop, "\n")+1) / float64(count)
}

func TestManualCountsTheInstructions(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/performance.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"addScaled", "below", "exp", "log", "log1pExp", "scaledTail", "normalTail", "pieces", "uniform", "boxMuller"} {
		results := pick(name == "uniform" || name == "boxMuller", 2, 1)
		row := fmt.Sprintf("| `%s` | %.1f | %.1f |", name, instructionsAValue(t, "kernels_amd64.s", name+"AVX2")/results,
			instructionsAValue(t, "kernels_arm64.s", name+"NEON")/results)
		if !strings.Contains(string(manual), row) {
			t.Errorf("docs/performance.md lacks the row %s", row)
		}
	}
}
