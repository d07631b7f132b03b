package catalog

import (
	"context"
	"fmt"

	"github.com/sklar-lang/sklar/internal/law/archimedean"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/law/written"
)

func (f Family) firstFree() string {
	if f.factors.free > 0 {
		return "loadings"
	}
	if f.FreeDensity() {
		return "density"
	}
	for _, p := range f.Parameters(2) {
		if p.Free {
			return p.Name
		}
	}
	return ""
}

func (f Family) complete() error {
	if free := f.firstFree(); free != "" {
		return fmt.Errorf("the parameter %s of %v is free; give it a value, or fit the model to data first", free, f)
	}
	return nil
}

// Check reports whether the family, with the parameters that it has, is a copula in dim dimensions.
func (f Family) Check(dim int) error {
	k := f.kind()
	if err := f.checkWidth(dim); err != nil {
		return err
	}
	switch {
	case dim <= 2:
		_, err := f.checkWritten(2)
		return err
	case !f.Multivariate():
		return fmt.Errorf("%s joins two variables, not %d; use it on the edges of a vine", k.name, dim)
	case f.rotation%180 != 0:
		return fmt.Errorf("%v joins two variables, not %d; beyond two, only rotate = 180 has a meaning", f, dim)
	}
	for _, p := range f.Parameters(dim) {
		if !p.Free && !p.Range.Contains(p.Value) {
			return fmt.Errorf("%v is no copula over %d variables; they allow %s", f, dim, p.Range.describe(p.Name))
		}
	}
	_, err := f.checkWritten(dim)
	return err
}

// Pair is the copula of any two variables.
func (f Family) Pair() (block.Pair, error) {
	if err := f.ready(2); err != nil {
		return nil, err
	}
	return pair.Rotate(f.kind().pair(f), f.rotation), nil
}

func (f Family) ready(dim int) error {
	if err := f.Check(dim); err != nil {
		return err
	}
	return f.complete()
}

// Generator is the generator of an unrotated Archimedean family in dim dimensions.
func (f Family) Generator(dim int) (block.Generator, error) {
	if f.kind().formulas == nil || f.rotation != 0 {
		return nil, fmt.Errorf("%v is not Archimedean", f)
	}
	if err := f.ready(dim); err != nil {
		return nil, err
	}
	return f.formulas().generator, nil
}

// Law is the family's formulas in dim dimensions.
func (f Family) Law(dim int) (block.Law, error) {
	if err := f.ready(dim); err != nil {
		return nil, err
	}
	law, err := f.law(dim)
	if singular, _ := f.checkWritten(dim); singular {
		law = partlySingular{law}
	}
	return law, err
}

func (f Family) law(dim int) (block.Law, error) {
	k := f.kind()
	switch {
	case k.law != nil && f.rotation%180 == 0:
		return k.law(f, dim) // these families are their own survival copulas
	case dim == 2 && k.formulas == nil:
		return pair.Law{Pair: pair.Rotate(k.pair(f), f.rotation)}, nil
	}
	own := f.formulas()
	var law block.Law = archimedean.Law{Generator: own.generator, Variables: dim, Pair: own.pair}
	if g, ok := own.generator.(*written.Generator); ok {
		law = g.Law(dim)
	}
	if f.rotation%180 != 0 {
		return quarterTurn{pair.Law{Pair: pair.Rotate(k.pair(f), f.rotation)}, law, f.rotation}, nil
	}
	if f.rotation == 180 {
		law = pair.Survival(law)
	}
	if dim == 2 {
		law = twoVariables{pair.Law{Pair: law.Margin(0, 1)}, law}
	}
	return law, nil
}

// twoVariables evaluates by the bivariate closed forms, and samples as in any dimension where that is faster.
type twoVariables struct {
	pair.Law
	general block.Law
}

func (l twoVariables) Sampler(ctx context.Context, request block.Request) (block.Sampler, error) {
	sampler, err := l.general.Sampler(ctx, request)
	if err == nil && (sampler.Method == "conditional" || sampler.Method == "radial" && request.Method == "") {
		return l.Law.Sampler(ctx, request)
	}
	return sampler, err
}

func (l twoVariables) Conditioning(ctx context.Context) (block.Conditioning, error) {
	return block.ConditioningOf(ctx, l.general)
}

// quarterTurn is an Archimedean pair that is rotated by 90 or 270 degrees, which reflects its first or its second variable.
type quarterTurn struct {
	pair.Law
	unrotated block.Law
	degrees   int
}

func (l quarterTurn) Conditioning(ctx context.Context) (block.Conditioning, error) {
	c, err := block.ConditioningOf(ctx, l.unrotated)
	c.Flipped = []bool{l.degrees == 90, l.degrees == 270}
	return c, err
}
