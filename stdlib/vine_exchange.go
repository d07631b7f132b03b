package stdlib

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/base/atomicfile"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/data/tablefile"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/univariate"
)

var vineExchangeFunctions = []*value.Function{{
	Signature: "read_vinecopulib(path, variables =)", Topic: topicVines,
	Help: `Reads a vine from the JSON of vinecopulib, pyvinecopulib or rvinecopulib. That numbers its variables, so they are x1,
x2 and so on unless variables names them or the file is one that Sklar wrote.

read does the same for a .json file, and write(v, "v.json") saves a vine for those libraries. A discrete variable
needs no mark on a vine here: with_margins gives it a discrete margin, and fit takes its ties as intervals.`,
	Example: `write(dvine(3, gumbel(tau = 0.4)), "v.json")
read_vinecopulib("v.json", variables = ["a", "b", "c"])`,
	Run: func(c *value.Call) (value.Value, error) {
		if c.Has("variables") {
			return readVine(c, c.Path("path"), c.Strings("variables")...)
		}
		return readVine(c, c.Path("path"))
	},
}, {
	Signature: "write_vinecopulib(vine, path, discrete =)", Topic: topicVines,
	Help: `Writes a vine in vinecopulib's JSON, as write does for a .json file. discrete lists the variables that vinecopulib is to
take as discrete. By default they are those with a margin of counts or zeros, those whose ties a fit took as intervals, or
those of the file that the vine was read from.`,
	Example: `write_vinecopulib(dvine(3, gumbel(tau = 0.4)), "v.json", discrete = ["x2"])`,
	Run: func(c *value.Call) (value.Value, error) {
		return nil, writeVine(c, "vine", c.Path("path"))
	},
}, {
	Signature: "from_vinecopula(matrix, family, par, par2 =, variables =)", Topic: topicVines,
	Help: `Makes a vine from the matrices of an RVineMatrix of R's package VineCopula, with that package's family codes and
signs. Each is a list of rows, a matrix, or a table as read gives it. The variables are x1, x2 and so on unless named.`,
	Example: `from_vinecopula([[3, 0, 0], [1, 2, 0], [2, 1, 1]], family = [[0, 0, 0], [5, 0, 0], [23, 4, 0]],
    par = [[0, 0, 0], [2, 0, 0], [-1.5, 2, 0]], variables = ["a", "b", "c"])`,
	Run: fromVineCopula,
}, {
	Signature: "edges(vine)", Topic: topicVines,
	Help: `Lists the edges of a vine as a table: tree, first, second, given, family, and the tau and spearman of that family.
It has every edge down to the deepest tree that was declared. A family with a free parameter has no tau or spearman.`,
	Example: "edges(dvine(4, [gumbel(tau = 0.6), frank(tau = 0.2)]))",
	Run:     edgeTable,
}}

var vinecopulibWriter = writer{
	extensions: []string{".json"},
	accepts:    func(v value.Value) bool { _, err := asVine(v); return err == nil },
	write: func(c *value.Call, _ value.Value, path string) error {
		return writeVine(c, "x", path)
	},
}

func writeVine(c *value.Call, argument, path string) error {
	m := value.Convert(c, argument, asVine)
	discrete := m.Discrete()
	if c.Has("discrete") {
		discrete = c.Strings("discrete")
	} else if joint := c.Value(argument).(value.Modeler).AsModel().Joint; joint != nil {
		for j, own := range joint.Margins() {
			name := m.Variables()[j]
			if law, err := univariate.Margin(own).Law(); err == nil && law.HasAtoms() && !law.Sampled && !slices.Contains(discrete, name) {
				discrete = append(discrete, name)
			}
		}
	}
	m, err := m.WithDiscrete(discrete...)
	if err != nil {
		return c.Wrap("discrete", err)
	}
	return atomicfile.Write(c.Context(), path, m.WriteVinecopulib)
}

func readVine(c *value.Call, path string, names ...string) (value.Value, error) {
	m, err := value.Detach(c.Context(), func() (*vine.Model, error) {
		text, err := tablefile.ReadDocument(c.Context(), path)
		if err != nil {
			return nil, err
		}
		m, err := vine.ReadVinecopulib(bytes.NewReader(text), names...)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", filepath.Base(path), err)
		}
		return m, nil
	})
	if err != nil {
		return nil, c.Wrap("path", err)
	}
	if discrete := m.Discrete(); discrete != nil {
		c.Notef("the file has %s as discrete; the vine is its copula, and with_margins(vine, …) with discrete margins has vinecopulib's likelihood",
			suggest.List(discrete))
	}
	var families []family.Family
	for _, e := range m.Edges() {
		families = append(families, e.Family)
	}
	warnOfImbalance(c, families...)
	return &value.Model{Copula: m}, nil
}

// warnOfImbalance tells of the grids of tll whose margins are visibly not uniform.
func warnOfImbalance(c *value.Call, families ...family.Family) {
	const visible = 1e-3
	most := 0.0
	for _, f := range families {
		if grid := catalog.Family(f).Estimate().Grid; grid != nil {
			most = max(most, grid.Imbalance())
		}
	}
	if most > visible {
		c.Warnf("the margins of a tll density are up to %.2g from uniform in their cdf, and probabilities and samples can be as far out; "+
			"fit(free(model), data) makes them uniform", most)
	}
}

func fromVineCopula(c *value.Call) (value.Value, error) {
	rows := func(name string) (rows [][]float64) {
		if !c.Has(name) {
			return nil
		}
		m := c.Matrix(name)
		for i := range m.Names {
			rows = append(rows, m.Values.RawRowView(i))
		}
		return rows
	}
	matrix := rows("matrix")
	names := value.DefaultNames(len(matrix))
	if c.Has("variables") {
		if names = c.Strings("variables"); len(names) != len(matrix) {
			return nil, c.Errorf("variables", "there are %s for %s\ngive a name for each", table.Count(len(names), "name"), table.Count(len(matrix), "variable"))
		}
	}
	m, err := vine.FromVineCopula(names, matrix, rows("family"), rows("par"), rows("par2"))
	return &value.Model{Copula: m}, err
}

func edgeTable(c *value.Call) (value.Value, error) {
	var trees, taus, spearmans []float64
	var firsts, seconds, givens, families []string
	measured := func(x float64, free error) float64 {
		if free != nil {
			return math.NaN()
		}
		return x
	}
	for _, e := range slices.Concat(value.Convert(c, "vine", asVine).Trees()...) {
		if err := c.Context().Err(); err != nil {
			return nil, err
		}
		trees, families = append(trees, float64(len(e.Given)+1)), append(families, e.Family.String())
		firsts, seconds, givens = append(firsts, e.First), append(seconds, e.Second), append(givens, strings.Join(e.Given, ", "))
		taus, spearmans = append(taus, measured(e.Family.Tau())), append(spearmans, measured(e.Family.Spearman()))
	}
	t, err := table.FromCols([]table.Col{
		{Name: "tree", Numbers: trees}, {Name: "first", Text: firsts}, {Name: "second", Text: seconds}, {Name: "given", Text: givens},
		{Name: "family", Text: families}, {Name: "tau", Numbers: taus}, {Name: "spearman", Numbers: spearmans},
	})
	return value.Table{Table: t}, err
}
