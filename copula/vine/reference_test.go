package vine

import (
	"bytes"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

type referenceVine struct {
	Name  string
	Dim   int
	Edges []struct {
		Pair, Given []int
		Family      string
		Rotation    int
		Parameters  []float64
	}
	VineCopula struct{ Matrix, Family, Par, Par2 [][]float64 }
	Order      []int `json:"rosenblatt_order"`
	Points     []struct {
		U, Rosenblatt []float64
		LogPDF        float64
	}
	Correlation [][]float64
}

func referenceVines(t *testing.T) []referenceVine {
	return lawtest.JSON[struct{ Models []referenceVine }](t, "vines.json").Models
}

func (v referenceVine) named(numbers []int) []string {
	return pick(append([]string{""}, lawtest.Names(v.Dim)...), numbers)
}

func (v referenceVine) model(t *testing.T) *Model {
	var edges []Edge
	for _, e := range slices.Backward(v.Edges) {
		peer := peerFamilies[slices.IndexFunc(peerFamilies, func(p peerFamily) bool { return p.name == e.Family })]
		ends := v.named(e.Pair)
		edges = append(edges, Edge{ends[0], ends[1], v.named(e.Given), lawtest.Must(peer.with(e.Rotation, e.Parameters...))(t)})
	}
	return lawtest.Must(New(edges, lawtest.Names(v.Dim)...))(t)
}

func (v referenceVine) check(t *testing.T, m *Model) {
	t.Helper()
	for _, p := range v.Points {
		u, w := lawtest.Points(t, m, p.U), lawtest.Points(t, m, p.Rosenblatt)
		checkClose(t, v.Name+" density", lawtest.Must(copula.LogPDF(t.Context(), m, u))(t).Values, []float64{p.LogPDF}, 1e-9)
		forward := lawtest.Must(copula.Rosenblatt(t.Context(), m, u, v.named(v.Order)...))(t)
		checkClose(t, v.Name+" transform", slices.Concat(columns(t, forward)...), p.Rosenblatt, 1e-9)
		back := lawtest.Must(copula.InverseRosenblatt(t.Context(), m, w, v.named(v.Order)...))(t)
		checkClose(t, v.Name+" inverse", slices.Concat(columns(t, back)...), p.U, 1e-9)
	}
}

func throughJSON(t *testing.T, m *Model) *Model {
	var file bytes.Buffer
	if err := m.WriteVinecopulib(&file); err != nil {
		t.Fatal(err)
	}
	return lawtest.Must(ReadVinecopulib(&file))(t)
}

func TestReferenceVinesInEveryFormat(t *testing.T) {
	halfTurn := func(m [][]float64) [][]float64 {
		for _, row := range m {
			slices.Reverse(row)
		}
		slices.Reverse(m)
		return m
	}
	for _, v := range referenceVines(t) {
		m, r := v.model(t), v.VineCopula
		v.check(t, m)
		v.check(t, throughJSON(t, m))
		v.check(t, lawtest.Must(FromVineCopula(m.Variables(), r.Matrix, r.Family, r.Par, r.Par2))(t))
		v.check(t, lawtest.Must(FromVineCopula(m.Variables(), halfTurn(r.Matrix), halfTurn(r.Family), halfTurn(r.Par), halfTurn(r.Par2)))(t))
	}
}

func TestAGaussianVineIsAGaussianCopula(t *testing.T) {
	vines := referenceVines(t)
	v := vines[slices.IndexFunc(vines, func(v referenceVine) bool { return v.Correlation != nil })]
	m := v.model(t)
	l := lawtest.Must(block.LawOf(m))(t)
	for i, row := range v.Correlation {
		for j, want := range row[:i] {
			checkClose(t, "correlation", []float64{vec.SinPi(pair.Tau(l.Margin(i, j)) / 2)}, []float64{want}, 1e-9)
		}
	}
	partials := lawtest.Must(m.PartialCorrelations(t.Context(), matrixOf(v.Correlation)))(t)
	for _, e := range v.Edges {
		checkClose(t, "partial", []float64{partials.Values.At(e.Pair[0]-1, e.Pair[1]-1)}, e.Parameters, 1e-9)
	}
	r, u := rand.New(rand.NewPCG(8, 8)), lawtest.Points(t, m, v.Points[0].U)
	flat := lawtest.Must(family.Must(family.New("gaussian", family.Matrix("corr", matrixOf(v.Correlation)))).Over(m.variables...))(t)
	for range 20 {
		order := pick(m.variables, r.Perm(v.Dim))
		got, want := lawtest.Must(copula.Rosenblatt(t.Context(), m, u, order...))(t), lawtest.Must(copula.Rosenblatt(t.Context(), flat, u, order...))(t)
		checkClose(t, "any order", slices.Concat(columns(t, got)...), slices.Concat(columns(t, want)...), 1e-9)
	}
}

func TestAFileOfVinecopulibIsRead(t *testing.T) {
	var v referenceVine
	if err := json.Unmarshal(lawtest.Must(os.ReadFile("testdata/vinecopulib-model-expected.json"))(t), &v); err != nil {
		t.Fatal(err)
	}
	text := string(lawtest.Must(os.ReadFile("testdata/vinecopulib-model.json"))(t))
	v.check(t, lawtest.Must(ReadVinecopulib(strings.NewReader(text)))(t))
	for _, c := range [][3]string{
		{`"Joe"`, `"Other"`, `no family "Other"`},
		{`"Joe"`, `"TLL"`, "square matrix"},
		{`"var_types":["c"`, `"var_types":["x"`, "var_types"},
		{`"order":[6,4`, `"order":[6,6`, "once each"},
		{`[5,5,4,6,6]`, `[5,5,4,6,9]`, "row 1"},
		{`[2,4,5]`, `[3,4,5]`, "the edge"},
		{`"pc4"`, `"pc9"`, "missing"},
		{`[2.19]`, `[0.5]`, "joe cannot have"},
		{`[2.19]`, `[]`, "0 are given"},
		{`"structure"`, `"other"`, "not a vine"},
		{`{"loglik"`, `["loglik"`, "not a vine"},
	} {
		if _, err := ReadVinecopulib(strings.NewReader(strings.Replace(text, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: got %v", c[1], err)
		}
	}
}

func TestIncompleteVinesSurviveJSON(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 9))
	for range 60 {
		names := lawtest.Names(2 + r.IntN(7))
		slices.Reverse(names)
		m := lawtest.Must(New(furnish(r, thin(r, randomVine(r, len(names))), "clayton", "frank", "gaussian"), names...))(t)
		u := lawtest.Must(copula.Draw(t.Context(), m, 3, copula.Options{}))(t)
		checkClose(t, "density", lawtest.Must(copula.LogPDF(t.Context(), throughJSON(t, m), u))(t).Values,
			lawtest.Must(copula.LogPDF(t.Context(), m, u))(t).Values, 1e-10)
	}
	for _, f := range []family.Family{withTau("amh", 0.2), withTau("clayton", -0.2), withTau("gumbel", 0.99), family.Must(family.New("joe"))} {
		err := lawtest.Must(CVine(lawtest.Names(2), []family.Family{f}))(t).WriteVinecopulib(new(bytes.Buffer))
		if blamed := new(EdgeError); !errors.As(err, &blamed) {
			t.Errorf("%v: got %v", f, err)
		}
	}
}

// The values are log(RVinePDF(c(0.2, 0.65))) from VineCopula 2.6.1.
func TestEveryTawnCodeOfVineCopula(t *testing.T) {
	for code, want := range map[int]float64{
		104: -0.0392188168849842, 114: -0.419247280381228, 124: 0.564861451719488, 134: 0.053594070442433,
		204: -0.323966419235074, 214: -0.180747193170683, 224: -0.131361376779887, 234: 0.367011633814959,
	} {
		cell := func(x float64) [][]float64 { return [][]float64{{0, 0}, {x, 0}} }
		par := 2.3 * float64(1-2*(code%100/20))
		m := lawtest.Must(FromVineCopula(lawtest.Names(2), [][]float64{{2, 0}, {1, 1}}, cell(float64(code)), cell(par), cell(0.45)))(t)
		checkClose(t, m.edges[0].Family.String(), lawtest.Must(copula.LogPDF(t.Context(), m, lawtest.Points(t, m, []float64{0.2, 0.65})))(t).Values, []float64{want}, 1e-10)
	}
	for _, code := range []float64{-1, 11, 15, 41, 3.5, 144} {
		if _, err := vineCopulaFamily(code, 2, 2); err == nil {
			t.Errorf("the code %v was accepted", code)
		}
	}
}
