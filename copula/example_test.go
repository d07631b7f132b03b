package copula_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/nest"
)

func Example() {
	weak := family.Must(family.New("gumbel", family.Number("tau", 0.25)))
	strong := family.Must(family.New("gumbel", family.Number("tau", 0.75)))
	cars := nest.Group{Family: strong, Members: []nest.Member{{Variable: "bmw"}, {Variable: "vw"}}}
	model, err := nest.New(nest.Group{Family: weak, Members: []nest.Member{{Group: &cars}, {Variable: "sap"}}})
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	u, err := copula.Draw(ctx, model, 100_000, copula.Options{Seed: 42})
	if err != nil {
		log.Fatal(err)
	}
	tau, err := copula.Tau(ctx, model)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d rows of %v, with tau %.2f", u.Rows(), u.Names(), tau.Values.RawRowView(0))
	// Output: 100000 rows of [bmw vw sap], with tau [1.00 0.75 0.25]
}
