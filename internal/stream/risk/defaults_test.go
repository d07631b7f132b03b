package risk

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"reflect"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

const bookLoans = 70

func bookOf(t *testing.T, f family.Family, options copula.Options) *copula.Sample {
	var margins []margin.Margin
	for j := range bookLoans {
		pd := map[int]float64{1: 0.002 * float64(j), 2: 1}[1+j/(bookLoans-1)]
		margins = append(margins, lawtest.Must(margin.New("bernoulli", margin.Number("prob", pd)))(t))
	}
	joint := lawtest.Must(copula.NewJoint(lawtest.Must(f.Over(lawtest.Names(bookLoans)...))(t), margins...))(t)
	return lawtest.Must(copula.NewSample(t.Context(), joint, 9001, options))(t)
}

// inTwoParts cuts a pass at an odd row, and sends the plan and the partials as a cluster would.
func inTwoParts(t *testing.T, src table.Source) func(*Plan) *Partial {
	send := func(from, to any) {
		var wire bytes.Buffer
		if gob.NewEncoder(&wire).Encode(from) != nil || gob.NewDecoder(&wire).Decode(to) != nil {
			t.Fatal("gob cannot carry", reflect.TypeOf(from))
		}
	}
	return func(p *Plan) *Partial {
		whole := new(Partial)
		for _, rows := range [][2]int64{{p.Rows / 3, p.Rows}, {0, p.Rows / 3}} {
			plan, part := new(Plan), new(Partial)
			send(p, plan)
			send(lawtest.Must(plan.Scan(t.Context(), src, rows[0], rows[1], nil))(t), part)
			whole.Merge(part)
		}
		return whole
	}
}

func TestDefaultsGiveTheFiguresOfTheirTable(t *testing.T) {
	loadings, weights, groups := make([]float64, bookLoans), make([]float64, bookLoans), make([]int, bookLoans)
	for j := range bookLoans {
		loadings[j], weights[j], groups[j] = 0.4+0.001*float64(j), 0.1*float64(j%7-1), j%3
	}
	factors := family.Must(family.New("t", family.Number("df", 4), family.Loadings(lawtest.Must(table.New([]string{"f"}, [][]float64{loadings}))(t))))
	for name, book := range map[string]*copula.Sample{
		"factors": bookOf(t, factors, copula.Options{}),
		"quasi":   bookOf(t, factors, copula.Options{Quasi: true}),
		"gumbel":  bookOf(t, family.Must(family.New("gumbel", family.Number("theta", 1.3))), copula.Options{}),
	} {
		rows := table.AsSource(lawtest.Must(book.Table(t.Context()))(t))
		for _, groups := range [][]int{nil, groups} {
			o := Options{Levels: []float64{0.5, 0.99}, Weights: weights, Groups: groups, Replicates: book.Replicates()}
			got, _ := run(t, book, o, defaultBudget, nil)
			want, _ := run(t, rows, o, defaultBudget, nil)
			narrow, _ := run(t, book, o, budget{pilot: 1024, kept: 2000}, nil)
			compareFigures(t, fmt.Sprint(name, ", ", o.parts(), " parts"), got, want)
			if spread, _ := run(t, book, o, defaultBudget, inTwoParts(t, book)); !reflect.DeepEqual(spread, got) {
				t.Errorf("%s: the figures depend on how the rows are cut", name)
			}
			for j, part := range narrow.Levels[1].Contributions {
				if !lawtest.Scaled(part.Value, want.Levels[1].Contributions[j].Value, 1e-12) {
					t.Errorf("%s: in little memory, part %d is %v", name, j, part)
				}
			}
		}
	}
}

func compareFigures(t *testing.T, name string, got, want *Result) {
	figures := func(r *Result) []Figure {
		all := append([]Figure{r.Mean}, r.Means...)
		for _, level := range r.Levels {
			all = append(append(all, level.VaR, level.ES), level.Contributions...)
		}
		return all
	}
	wanted := figures(want)
	for i, f := range figures(got) {
		if w := wanted[i]; !lawtest.Scaled(f.Value, w.Value, 1e-12) || !lawtest.Scaled(f.Error, w.Error, 1e-8) || f.Doubt != w.Doubt {
			t.Errorf("%s: figure %d is %v, and %v from the table", name, i, f, w)
		}
	}
}
