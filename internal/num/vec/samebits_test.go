//go:build study

package vec

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// These tests look in the source for what could give a seed other rows on another processor. They cannot see the
// arithmetic methods of gonum's matrices, such as Mul and Inverse.
const (
	root   = "../../.."
	module = "github.com/sklar-lang/sklar/"
)

var (
	// outsideSamples matches the files that only estimate, measure or draw. All others are checked.
	outsideSamples = regexp.MustCompile(`_test\.go$|^copula/fit/|^internal/law/univariate/(fit|start|rough|unbounded)|^internal/data/tablefile/statistic|` +
		`^internal/law/(predict/|tll/(balance|estimate|intervals|lattice|local))|` +
		`^internal/law/(interval/|elliptical/quickcdf|univariate/observed)|` +
		`^internal/(view/(plot|display|diagnose)|data/rank|stream/risk|testkit|num/(optimise|vec/gen))/|^stdlib/(fit|optimise|select|joint_|display|risk)`)
	// excused matches the comment by which a line says why it is safe.
	excused = regexp.MustCompile(`// (not in samples|same bits)`)
	// varying matches the names of other packages whose results depend on the processor.
	varying = regexp.MustCompile(`^math\.(Sin|Cos|Tan|Asin|Acos|Atan|Exp|Log(|2|10|1p)$|Pow$|Erf|Gamma|Lgamma|Hypot|Cbrt|[JY][01n])|` +
		`^math/cmplx\.|^gonum.org/v1/gonum/(stat\.|stat/dist|mathext|integrate|interp|optimize|diff|blas|lapack|` +
		`floats\.(Dot|Sum|Cum|Norm|AddScaled|Dist|Log|Span)|mat\.(Eigen|Cholesky|LU|QR|SVD|Det|LogDet|Dot|Sum|Norm))`)
)

func reportUnlessExcused(t *testing.T, file string, line int, problem string) {
	t.Helper()
	source, err := os.ReadFile(path.Join(root, file))
	if err != nil {
		t.Fatal(err)
	}
	if text := strings.Split(string(source), "\n")[line-1]; !excused.MatchString(text) {
		t.Errorf("%s:%d: %s\n%s", file, line, problem, strings.TrimSpace(text))
	}
}

// The compiler for arm64 fuses all that any other does, and lists the places when asked.
func TestStudySameBitsNothingIsFused(t *testing.T) {
	build := exec.CommandContext(t.Context(), "go", "build", "-trimpath", "-gcflags="+module+"...=-d=fmahash=vy", module+"stdlib")
	build.Env = append(os.Environ(), "GOOS=linux", "GOARCH=arm64", "CGO_ENABLED=0")
	output, err := build.CombinedOutput()
	// A place is a chain of inlined calls, the outermost first.
	places := regexp.MustCompile(`(?m)^fmahash triggered `+module+`(\S+\.go):(\d+):(.*) [01]+$`).FindAllStringSubmatch(string(output), -1)
	if err != nil || len(places) == 0 {
		t.Fatalf("the compiler listed no place, though plots have many: %v\n%s", err, output)
	}
	for _, place := range places {
		if line, _ := strconv.Atoi(place[2]); !outsideSamples.MatchString(place[1]) {
			reportUnlessExcused(t, place[1], line, "wrap in float64() the product, or the division by a power of 2, that is added at column "+place[3])
		}
	}
}

func TestStudySameBitsNoFunctionVaries(t *testing.T) {
	check := func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" || outsideSamples.MatchString(name) {
			return err
		}
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, path.Join(root, name), nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		imports := map[string]string{}
		for _, spec := range file.Imports {
			imported := strings.Trim(spec.Path.Value, `"`)
			imports[path.Base(imported)] = imported
		}
		for node := range ast.Preorder(file) {
			if selector, ok := node.(*ast.SelectorExpr); ok {
				if from, ok := selector.X.(*ast.Ident); ok && varying.MatchString(imports[from.Name]+"."+selector.Sel.Name) {
					reportUnlessExcused(t, name, positions.Position(node.Pos()).Line,
						from.Name+"."+selector.Sel.Name+" depends on the processor; use package vec or special")
				}
			}
		}
		return nil
	}
	for _, folder := range []string{"copula", "dsl", "internal", "interp", "kernel", "stdlib"} {
		if err := fs.WalkDir(os.DirFS(root), folder, check); err != nil {
			t.Fatal(err)
		}
	}
}
