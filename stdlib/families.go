package stdlib

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

func familiesFunctions() (all []*value.Function) {
	for _, info := range family.Catalog() {
		f := value.FamilyFunction(info)
		f.Topic, f.Example = "families", fmt.Sprintf("help(%q)", info.Name)
		if info.Name == "tll" {
			f.Example = "copula pair = tll(density = [[2, 1, 0], [1, 1, 1], [0, 1, 2]]) { x, y }\nfit(tll, sample(pair, 500, seed = 1))"
		} else if instance, ok := instanceOf(info, nil); ok {
			f.Example = fmt.Sprintf("copula pair = %v { x, y }\ntau(pair)", instance)
		}
		addWarnings(f)
		alsoMargin(info.Name, f)
		factorsLast(f)
		all = append(all, f)
	}
	return all
}

// factorsLast keeps the places of the arguments that are older than factor models, which for t include its margin's.
func factorsLast(f *value.Function) {
	const arguments = ", loadings =, factor_corr =, factors ="
	if before, after, found := strings.Cut(f.Signature, arguments); found {
		f.Signature = before + strings.TrimSuffix(after, ")") + arguments + ")"
	}
}

// addWarnings catches a tll that is not quite a copula, and clayton(tau = 0.5, rotate = 90). That has the tau asked for,
// but by turning a copula of negative dependence, which few of those who write it mean.
func addWarnings(f *value.Function) {
	build := f.Run
	f.Run = func(c *value.Call) (value.Value, error) {
		v, err := build(c)
		made, ok := v.(value.Family)
		if err != nil || !ok {
			return v, err
		}
		if warnOfImbalance(c, made.Family); made.Rotation()%180 == 0 {
			return v, nil
		}
		for _, measure := range []string{"tau", "spearman"} {
			isParameter := slices.ContainsFunc(made.Parameters(2), func(p family.Parameter) bool { return p.Name == measure })
			if wanted, ok := c.Value(measure).(value.Number); ok && wanted > 0 && !isParameter {
				c.Warnf("%s is that of the rotated family, so this is %v, which turns negative dependence into positive\n"+
					"to turn the positively dependent %s, write %[1]s = %[4]v", measure, made.Family, made.Name(), -wanted)
			}
		}
		return v, nil
	}
}

// instanceOf makes up valid arguments, so that a new family needs no example written. Where an argument is itself
// a family, it tries those of one parameter in turn.
func instanceOf(info family.Info, parts []family.Argument) (family.Family, bool) {
	wanted := slices.DeleteFunc(slices.Clone(info.Arguments), func(a family.ArgumentInfo) bool { return a.Type != "family" })
	if len(parts) < len(wanted) {
		for _, other := range family.Catalog() {
			if part, err := family.New(other.Name); err == nil && len(part.Parameters(2)) == 1 {
				if f, ok := instanceOf(info, append(slices.Clip(parts), family.Part(wanted[len(parts)].Name, part))); ok {
					return f, true
				}
			}
		}
		return family.Family{}, false
	}
	f, err := family.New(info.Name, parts...)
	if err != nil {
		return f, false
	}
	var numbers []family.Argument
	for _, p := range f.Parameters(2) {
		values := []float64{3, 0.5}
		i := slices.IndexFunc(values, p.Range.Contains)
		if i < 0 {
			return f, false
		}
		numbers = append(numbers, family.Number(p.Name, values[i]))
	}
	f, err = f.With(numbers...)
	return f, err == nil
}
