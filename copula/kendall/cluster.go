package kendall

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/level"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A node is a copula over members. A nil member is a variable.
type node struct {
	joiner  block.Law
	members []*node
	// starts has the first variable of each member, and then the number of variables.
	starts []int
	// family is the joiner's, unless that is a nest or a vine.
	family *family.Family
	model  copula.Model
}

func newNode(m copula.Model) (*node, error) {
	n := &node{model: m, starts: []int{0}}
	var err error
	if f, dim, ok := joiner(m); ok {
		n.family = &f
		n.joiner, err = catalog.Family(f).Law(dim)
	} else {
		n.joiner, err = block.LawOf(m)
	}
	if err != nil {
		return nil, err
	}
	n.members = make([]*node, n.joiner.Dim())
	for i := range n.members {
		size := 1
		if k, ok := m.(*Model); ok && k.members[i].Model != nil {
			if n.members[i], err = newNode(k.members[i].Model); err != nil {
				return nil, err
			}
			size = n.members[i].Dim()
		}
		n.starts = append(n.starts, n.starts[i]+size)
	}
	return n, nil
}

// part is the units of member i, among those of the node.
func (n *node) part(u []vec.Unit, i int) []vec.Unit { return u[n.starts[i]:n.starts[i+1]] }

// String names the cluster in messages.
func (n *node) String() string {
	names := n.model.Variables()
	if len(names) > 4 {
		names = append(names[:2:2], "...", names[len(names)-1])
	}
	return "the cluster { " + strings.Join(names, ", ") + " }"
}

// whySimulated says what denies the cluster an exact Kendall function.
func (n *node) whySimulated() string {
	switch {
	case len(n.members) == 2:
		return "is not a smooth copula"
	case n.family != nil && n.family.Info().Archimedean && n.family.Rotation() != 0:
		return fmt.Sprintf("has rotate = %v and more than two members", n.family.Rotation())
	}
	return "has more than two members and is not one Archimedean copula"
}

// levels gives the node its Kendall function and level sets.
func (n *node) levels(ctx context.Context) (c level.Copula, err error) {
	if n.family != nil {
		c, err = familyLevels(ctx, *n.family, len(n.members))
	} else {
		c, err = remember(n.model, len(n.members), func() (level.Copula, error) { return generalLevels(ctx, n.joiner) })
	}
	if errors.Is(err, level.ErrAtom) {
		err = atomError(n)
	}
	return c, err
}

func atomError(cluster fmt.Stringer) error {
	return fmt.Errorf("%v has no uniform summary: %w; use a copula with weaker negative dependence", cluster, level.ErrAtom)
}

// checkContinuous refuses a family whose Kendall function has an atom. One with a free parameter passes.
func checkContinuous(f family.Family, dim int) error {
	if g, err := catalog.Family(f).Generator(dim); err == nil {
		if level.HasAtom(g, dim) {
			return atomError(f)
		}
	} else if p, err := catalog.Family(f).Pair(); err == nil && dim == 2 && level.PairHasAtom(p) {
		return atomError(f)
	}
	return nil
}

func familyLevels(ctx context.Context, f family.Family, dim int) (level.Copula, error) {
	return remember(fmt.Sprint(dim, identity(f)), dim, func() (level.Copula, error) {
		law, err := catalog.Family(f).Law(dim)
		if err == nil {
			err = checkContinuous(f, dim)
		}
		if err != nil {
			return nil, err
		}
		if g, err := catalog.Family(f).Generator(dim); err == nil {
			return level.NewArchimedean(g, dim), nil
		}
		return generalLevels(ctx, law)
	})
}

// generalLevels serves a copula that has no closed form for its level sets.
func generalLevels(ctx context.Context, law block.Law) (c level.Copula, err error) {
	if law.Dim() > 2 || law.Margin(0, 1) == nil {
		return level.NewSimulated(ctx, law)
	}
	if _, ok := law.Margin(0, 1).(pair.Independence); ok {
		return familyLevels(ctx, family.Family{}, 2)
	}
	err = block.Run(ctx, func(space *vec.Space) (err error) {
		c, err = level.NewPair(space, law.Margin(0, 1))
		return err
	})
	if errors.Is(err, level.ErrRough) {
		return level.NewSimulated(ctx, law)
	}
	return c, err
}

// identity is a text that only equal families share.
func identity(f family.Family) string {
	text := f.Name()
	if d := catalog.Family(f).Definition(); d != nil {
		text += fmt.Sprint("#", d.Formula.Serial())
	}
	for _, a := range f.Arguments() {
		if a.Family != nil {
			text, a.Family = text+"("+identity(*a.Family)+")", nil
		}
		if a.Matrix != nil {
			text, a.Matrix = text+fmt.Sprint(a.Matrix.Values.RawMatrix().Data), nil
		}
		if a.Table != nil {
			text, a.Table = text+fmt.Sprint(table.Numeric(a.Table)), nil
		}
		text += fmt.Sprint(a)
	}
	return text
}

// prepared holds the tables of recent clusters, so that equal clusters and repeated samples share them.
var prepared = struct {
	sync.Mutex
	byKey     map[any]level.Copula
	megabytes int
}{byKey: map[any]level.Copula{}}

func remember[K comparable](key K, dim int, build func() (level.Copula, error)) (level.Copula, error) {
	const mostMegabytes = 128
	prepared.Lock()
	c := prepared.byKey[key]
	prepared.Unlock()
	if c != nil {
		return c, nil
	}
	c, err := build()
	if err != nil {
		return nil, err
	}
	prepared.Lock()
	defer prepared.Unlock()
	// These sizes are rough, and serve only to keep a fit that tries many parameters from hoarding memory.
	size := 2
	if c.Approximation() != "" {
		size += min(2*dim, 32+dim/5)
	}
	if prepared.megabytes += size; prepared.megabytes > mostMegabytes {
		clear(prepared.byKey)
		prepared.megabytes = size
	}
	prepared.byKey[key] = c
	return c, nil
}
