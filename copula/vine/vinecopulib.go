package vine

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
)

// A vinecopulibFile is what Vinecop::to_file writes. Edge e of tree t, from 0, is PairCopulas["tree<t>"]["pc<e>"],
// and joins Order[e] to Order[Data[t][e] − 1], given the variables of Data[0][e] to Data[t − 1][e].
type vinecopulibFile struct {
	PairCopulas map[string]map[string]vinecopulibPair `json:"pair copulas"`
	Structure   struct {
		Array struct {
			Dim   int     `json:"d"`
			Data  [][]int `json:"data"`
			Trees int     `json:"t"`
		} `json:"array"`
		Order []int `json:"order"`
	} `json:"structure"`
	Types []string `json:"var_types"`
	// These tell of a fit. They are written as for a model that had none.
	LogLikelihood *float64 `json:"loglik"`
	Rows          float64  `json:"nobs_"`
	Threshold     float64  `json:"threshold"`
	// Variables is our addition, which vinecopulib passes over.
	Variables []string `json:"variables"`
}

type vinecopulibPair struct {
	Family     string `json:"fam"`
	Rotation   int    `json:"rot"`
	Parameters struct {
		Data  []float64 `json:"data"`
		Shape [2]int    `json:"shape"`
	} `json:"par"`
	Types         []string `json:"vt"`
	LogLikelihood *float64 `json:"ll"`
	Rows          float64  `json:"nobs"`
	Count         float64  `json:"npars"`
}

// ReadVinecopulib reads a vine in the JSON of vinecopulib, pyvinecopulib and rvinecopulib. That numbers its
// variables: they take the given names, or those that WriteVinecopulib stored, or else x1, x2 and so on.
func ReadVinecopulib(r io.Reader, variables ...string) (*Model, error) {
	file, err := decodeVinecopulib(r)
	if err != nil {
		return nil, err
	}
	order, array := file.Structure.Order, file.Structure.Array.Data
	dim := len(order)
	if len(variables) == 0 {
		variables = file.Variables
	}
	if len(variables) == 0 {
		for v := range dim {
			variables = append(variables, fmt.Sprint("x", v+1))
		}
	}
	if len(variables) != dim {
		return nil, fmt.Errorf("there are %d names for the vine's %d variables; give one for each", len(variables), dim)
	}
	if err := block.CheckVariables(variables); err != nil {
		return nil, err
	}
	columns := make([][]string, dim)
	for e, v := range order {
		if v < 1 || v > dim || slices.Contains(order[:e], v) {
			return nil, fmt.Errorf("the order of the structure has %d out of place; it must list 1 to %d once each", v, dim)
		}
		columns[e] = []string{variables[v-1]}
	}
	trees, err := treesToImport(dim, len(array), len(file.PairCopulas))
	if err != nil {
		return nil, err
	}
	var edges []Edge
	for t, row := range array[:trees] {
		if len(row) != dim-1-t || slices.ContainsFunc(row, func(place int) bool { return place < 1 || place > dim }) {
			return nil, fmt.Errorf("row %d of the structure's array must have %d numbers from 1 to %d; save the model again", t+1, dim-1-t, dim)
		}
		for e, place := range row {
			edge := Edge{First: columns[e][0], Second: columns[place-1][0], Given: columns[e][1:]}
			// Trees after the last that is stored are independent.
			if t < len(file.PairCopulas) {
				if edge.Family, err = file.PairCopulas[fmt.Sprint("tree", t)][fmt.Sprint("pc", e)].decode(); err != nil {
					return nil, fmt.Errorf("tree%d.pc%d, the edge %s: %w", t, e, edge, err)
				}
			}
			edges, columns[e] = append(edges, edge), append(columns[e], edge.Second)
		}
	}
	return file.withTypes(edges, variables)
}

// withTypes makes the vine, which remembers the variables that the file has as discrete.
func (file vinecopulibFile) withTypes(edges []Edge, variables []string) (*Model, error) {
	if len(file.Types) > 0 && len(file.Types) != len(variables) || slices.ContainsFunc(file.Types, func(t string) bool { return t != "c" && t != "d" }) {
		return nil, fmt.Errorf(`var_types must have "c" or "d" for each of the %d variables; save the model again`, len(variables))
	}
	m, err := New(edges, variables...)
	if err != nil {
		return nil, err
	}
	for v, t := range file.Types {
		if t == "d" {
			m.discrete = append(m.discrete, variables[v])
		}
	}
	return m, nil
}

// Discrete lists the variables that vinecopulib is to take as discrete: those of the file that the vine was read from,
// or those given to WithDiscrete. Nothing else depends on them, for here it is a margin that is discrete.
func (m *Model) Discrete() []string { return slices.Clone(m.discrete) }

// WithDiscrete is the vine with other variables as Discrete.
func (m *Model) WithDiscrete(variables ...string) (*Model, error) {
	if err := m.checkMade(); err != nil {
		return nil, err
	}
	places, err := locate(variables, m.variables)
	if err != nil {
		return nil, err
	}
	slices.Sort(places)
	with := *m
	with.discrete = pick(m.variables, places)
	return &with, nil
}

// maxVinecopulibBytes holds about two million edges.
const maxVinecopulibBytes = 256 << 20

// decodeVinecopulib reads a file whose sizes agree with each other and are within the limits.
func decodeVinecopulib(r io.Reader) (file vinecopulibFile, err error) {
	if r == nil {
		return file, errors.New("there is nothing to read the vine from; give a reader")
	}
	limited := &io.LimitedReader{R: r, N: maxVinecopulibBytes}
	var text json.RawMessage
	if err = json.NewDecoder(transform.NewReader(limited, unicode.BOMOverride(transform.Nop))).Decode(&text); err == nil {
		err = json.Unmarshal(text, &file)
	}
	if file.PairCopulas["tree0"]["pc0"].Family == "" {
		if older, found := decodeOlder(text); found {
			file, err = older, nil
		}
	}
	dim, array := len(file.Structure.Order), file.Structure.Array
	switch {
	case err != nil && limited.N == 0:
		return file, fmt.Errorf("the file is longer than %d MB, the limit for a vine; truncate the vine", maxVinecopulibBytes>>20)
	case err != nil:
		return file, fmt.Errorf("this is not a vine in vinecopulib's JSON: %w", err)
	case dim == 0:
		return file, errors.New(`this is not a vine in vinecopulib's JSON: it has no "structure" with an "order"; save the model with to_file or to_json`)
	case array.Dim != dim || array.Trees != len(array.Data) || array.Trees >= dim:
		return file, fmt.Errorf("the structure declares %d variables and %d trees, and has %d and %d; save the model again",
			array.Dim, array.Trees, dim, len(array.Data))
	case len(file.PairCopulas) > array.Trees:
		return file, fmt.Errorf("there are pair copulas for %d trees, but the structure has %d; save the model again", len(file.PairCopulas), array.Trees)
	}
	return file, checkImportedVariables(dim)
}

func (p vinecopulibPair) decode() (family.Family, error) {
	if p.Family == "" {
		return family.Family{}, errors.New("its pair copula is missing; save the model again")
	}
	if p.Family == vinecopulibTLL {
		return p.decodeTLL()
	}
	i := slices.IndexFunc(peerFamilies, func(f peerFamily) bool { return f.vinecopulib == p.Family })
	if i < 0 {
		return family.Family{}, fmt.Errorf("there is no family %q in Sklar; fit the vine without it", p.Family)
	}
	return peerFamilies[i].with(p.Rotation, p.Parameters.Data...)
}

// WriteVinecopulib writes the vine in vinecopulib's JSON, with the variables numbered in their order and those of Discrete
// marked so. An edge whose family or parameters vinecopulib would refuse gives an *EdgeError.
func (m *Model) WriteVinecopulib(w io.Writer) error {
	if err := m.checkMade(); err != nil {
		return err
	}
	if w == nil {
		return errors.New("there is nothing to write the vine to; give a writer")
	}
	dim, f := len(m.variables), wholeGraph(m.trees)
	order := f.order(nil)
	chains, _ := f.chains(order)
	slices.Reverse(order)
	file := vinecopulibFile{
		PairCopulas: map[string]map[string]vinecopulibPair{}, Types: slices.Repeat([]string{"c"}, dim), Variables: m.variables}
	for _, name := range m.discrete {
		file.Types[slices.Index(m.variables, name)] = "d"
	}
	array, places := &file.Structure.Array, make([]int, dim)
	array.Dim, array.Trees, array.Data = dim, len(m.trees), make([][]int, len(m.trees))
	for e, v := range order {
		file.Structure.Order, places[v] = append(file.Structure.Order, v+1), e+1
	}
	for t := range m.trees {
		tree := map[string]vinecopulibPair{}
		for e, v := range order[:dim-1-t] {
			at := chains[v][t]
			g, edge := f.pairCopulas[at.pairCopula], Edge{}
			if g.edge >= 0 {
				edge = m.edges[g.edge]
			}
			p, err := encode(edge.Family, edge.First != m.variables[v])
			if err != nil {
				return m.blame(g.edge, err)
			}
			p.Types = []string{file.Types[v], file.Types[g.ends[1-at.side]]}
			tree[fmt.Sprint("pc", e)], array.Data[t] = p, append(array.Data[t], places[g.ends[1-at.side]])
		}
		file.PairCopulas[fmt.Sprint("tree", t)] = tree
	}
	return json.NewEncoder(w).Encode(file)
}

// encode gives f in vinecopulib's terms, with its arguments exchanged if swap.
func encode(f family.Family, swap bool) (vinecopulibPair, error) {
	p := vinecopulibPair{Family: peerFamilies[0].vinecopulib}
	if formulas, err := catalog.Family(f).Pair(); err != nil || independent(formulas) {
		return p, err
	}
	if catalog.Family(f).Nonparametric() {
		return encodeTLL(catalog.Family(f), swap), nil
	}
	const remedy = "a .sklar file holds any vine"
	i := slices.IndexFunc(peerFamilies, func(peer peerFamily) bool { return peer.name == f.Name() })
	if i < 0 {
		return p, fmt.Errorf("vinecopulib has no family %s; %s", f.Name(), remedy)
	}
	peer, rotation := peerFamilies[i], f.Rotation()
	var values []float64
	for _, parameter := range peer.parameters {
		values = append(values, valueOf(f, parameter.name))
	}
	if swap {
		rotation = (360 - rotation) % 360
		if peer.name == "tawn" {
			slices.Reverse(values[:2])
		}
	}
	if peer.signed {
		if rotation%180 != 0 {
			values[0] = -values[0]
		}
		rotation = 0
	}
	for k, parameter := range peer.parameters {
		if values[k] < parameter.low || values[k] > parameter.high {
			return p, fmt.Errorf("vinecopulib refuses %v, since it needs %s from %v to %v; %s", f, parameter.name, parameter.low, parameter.high, remedy)
		}
	}
	p.Family, p.Rotation, p.Count = peer.vinecopulib, rotation, float64(len(values))
	p.Parameters.Data, p.Parameters.Shape = values, [2]int{len(values), 1}
	return p, nil
}
