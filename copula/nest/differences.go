// A step in the parameters of one member of the root changes only that member's series. So the slopes of product.go give
// the change in the density for the price of that member alone, and a gradient costs about three densities in all.

package nest

import (
	"context"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Between these numbers of variables a product without logarithms pays, and seldom has to be done again with them.
const narrowestProduct, widestProduct = 12, 250

// A nearbyLaw differs from another only in some children of the root, or else has a density of its own.
type nearbyLaw struct {
	*integrator
	children []int
	whole    block.Differences
}

// Differences implements block.Differencer.
func (l *law) Differences(ctx context.Context, laws []block.Law) (block.Differences, error) {
	root := l.nodes[0]
	if l.Dim() < narrowestProduct || l.Dim() > widestProduct || root.composition.Independent() || byFormula(root.family) {
		return nil, block.ErrNoFormula
	}
	in, err := l.integrator(ctx)
	nearby := make([]nearbyLaw, len(laws))
	for i := 0; i < len(laws) && err == nil; i++ {
		nearby[i], err = l.compare(ctx, laws[i])
	}
	return func(u []vec.Unit) (vec.V, []vec.V) { return in.differences(u, nearby) }, err
}

func (l *law) compare(ctx context.Context, given block.Law) (near nearbyLaw, err error) {
	other, ok := given.(*law)
	if !ok || len(other.nodes) != len(l.nodes) {
		return near, block.ErrNoFormula
	}
	if !sameParameters(l.nodes[0], other.nodes[0]) {
		if near.whole, err = other.Differences(ctx, nil); err != nil {
			return near, err
		}
	}
	for g, child := range l.nodes[0].children {
		if !sameGroup(child, other.nodes[child.index]) {
			near.children = append(near.children, g)
		}
	}
	near.integrator, err = other.integrator(ctx)
	return near, err
}

func sameParameters(a, b *node) bool {
	return slices.Equal(a.family.Parameters(2), b.family.Parameters(2))
}

func sameGroup(a, b *node) bool {
	return sameParameters(a, b) && slices.EqualFunc(a.children, b.children, sameGroup)
}

func (in *integrator) differences(u []vec.Unit, nearby []nearbyLaw) (logPDF vec.V, changes []vec.V) {
	space, root := u[0].Space(), in.nodes[0]
	logPDF, changes = space.Const(u[0].Len(), 0), room(space, u[0].Len(), len(nearby))[:len(nearby)]
	defer space.Release(space.Mark())
	mark := space.Mark()
	members, logScales := make([]series, len(root.children)), make([]vec.V, len(root.children))
	for g, child := range root.children {
		members[g], logScales[g] = in.member(child, u)
		logPDF.Accumulate(1, logScales[g])
	}
	for _, j := range root.variables {
		members = append(members, root.power(1, root.generator.LogPhi(u[j])))
		logPDF.Accumulate(1, root.generator.LogSlope(u[j]))
	}
	p := root.multiply(members)
	logPDF.Accumulate(1, p.logValue())
	if len(nearby) > 0 {
		p.setChanges(changes, nearby, u, members, logScales)
	}
	unsafe := p.unsafe()
	space.Release(mark)
	for i, near := range nearby {
		if near.whole != nil {
			own, _ := near.whole(u)
			changes[i].Set(own.Sub(logPDF))
			space.Release(mark)
		}
	}
	if unsafe.Any() {
		picked := space.UnitList(len(u))
		for j := range u {
			picked[j] = u[j].Pick(unsafe)
		}
		base := in.logPartial(picked, nil)
		logPDF.Put(unsafe, base)
		for i, near := range nearby {
			changes[i].Put(unsafe, near.logPartial(picked, nil).Sub(base))
		}
	}
	return logPDF, changes
}

// setChanges is for the nearby laws that have the same root.
func (p *product) setChanges(changes []vec.V, nearby []nearbyLaw, u []vec.Unit, members []series, logScales []vec.V) {
	space, slopes, logMean := u[0].Space(), p.slopes(), p.logMeanFrailty()
	for i, near := range nearby {
		clear(changes[i].Slice())
		for k := 0; k < len(near.children) && near.whole == nil; k++ {
			g, mark := near.children[k], space.Mark()
			s, logScale := near.member(near.nodes[0].children[g], u)
			factor, logSize := p.scaled(s)
			value := polynomial{c: slopes[g]}.of(polynomial{c: factor})
			scales := logScale.Sub(logScales[g]).Add(logSize.Sub(p.logSizes[g]))
			rise := s.logT.Sub(members[g].logT).Expm1().Mul(members[g].logT.Add(logMean).Exp()) // of t, times E[V]
			changes[i].Accumulate(1, value.Div(p.value).Log().Add(scales).Sub(rise))
			space.Release(mark)
		}
	}
}

// member is the series of a child of the root in the root's frailty, and the logarithm of its factor in the density.
func (in *integrator) member(n *node, u []vec.Unit) (s series, logScale vec.V) {
	space := u[0].Space()
	logScale, storage, logPhi := space.Const(u[0].Len(), 0), room(space, u[0].Len(), n.size), space.List(len(u))
	outer := space.Mark()
	var prepare func(n *node)
	prepare = func(n *node) {
		for _, j := range n.variables {
			mark := space.Mark()
			logScale.Accumulate(1, n.generator.LogSlope(u[j]))
			logPhi[j] = n.generator.LogPhi(u[j]).Keep(mark)
		}
		for _, child := range n.children {
			prepare(child)
		}
	}
	prepare(n)
	s = in.collect(n, nil, evidence{logPhi: logPhi}, storage, logScale)
	in.lift(n, &s, logScale)
	s.logT = s.logT.Keep(outer)
	return s, logScale
}
