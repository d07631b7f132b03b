package python

import (
	"slices"
	"strings"

	"github.com/go-python/gpython/py"
)

// method adds a method to one of gpython's types, or to Dict.
func method[T Object](t *py.Type, name string, required int, parameters []string, run func(self T, args []Object) (Object, error)) {
	variadic(t, name, func(self T, args []Object, named map[string]Object) (Object, error) {
		return function(name, required, parameters, func(args []Object) (Object, error) { return run(self, args) }).Run(args, named)
	})
}

func variadic[T Object](t *py.Type, name string, run func(self T, args []Object, named map[string]Object) (Object, error)) {
	t.Dict[name] = py.MustNewMethod(name, func(self Object, args py.Tuple, named py.StringDict) (Object, error) {
		return run(self.(T), slices.Clone(args), named)
	}, 0, "")
}

func addMethods() {
	addStringMethods()
	addListMethods()
	addDictMethods()
}

func addStringMethods() {
	variadic(py.StringType, "format", func(s py.String, args []Object, named map[string]Object) (Object, error) {
		return asString(braceFormat(string(s), args, named))
	})
	method(py.StringType, "join", 1, []string{"iterable"}, func(s py.String, a []Object) (Object, error) {
		var parts []string
		err := each(a[0], func(item Object) error {
			text, ok := item.(py.String)
			if parts = append(parts, string(text)); !ok {
				return typeError("join takes strings, not a '%s'\nwrite str(x) for each item", item.Type().Name)
			}
			return nil
		})
		return py.String(strings.Join(parts, string(s))), err
	})
	for name, change := range map[string]func(string) string{"upper": strings.ToUpper, "lower": strings.ToLower} {
		method(py.StringType, name, 0, nil, func(s py.String, _ []Object) (Object, error) { return py.String(change(string(s))), nil })
	}
	for name, align := range map[string]string{"ljust": "<", "rjust": ">", "center": "^"} {
		method(py.StringType, name, 1, []string{"width", "fillchar"}, func(s py.String, a []Object) (Object, error) {
			width, err := py.IndexInt(a[0])
			if err != nil {
				return nil, err
			}
			fill, _ := a[1].(py.String)
			return asString(layout{fill: string(fill), align: align, width: width}.pad("", string(s)))
		})
	}
}

func addListMethods() {
	x := []string{"x"}
	find := func(l *py.List, x Object) (int, error) {
		if i := slices.IndexFunc(l.Items, func(item Object) bool { return equal(item, x) }); i >= 0 {
			return i, nil
		}
		return 0, valueError("the item is not in the list")
	}
	variadic(py.ListType, "append", func(l *py.List, a []Object, named map[string]Object) (Object, error) {
		if len(a) != 1 || len(named) > 0 {
			return nil, typeError("append() takes one argument")
		}
		if len(l.Items) >= maxItems {
			return nil, tooMany()
		}
		l.Append(a[0])
		return py.None, nil
	})
	method(py.ListType, "extend", 1, x, func(l *py.List, a []Object) (Object, error) {
		items, err := collect(a[0])
		l.Extend(items)
		return py.None, err
	})
	method(py.ListType, "sort", 0, []string{"key", "reverse"}, func(l *py.List, a []Object) (Object, error) {
		return py.None, sortItems(l.Items, a[0], a[1])
	})
	method(py.ListType, "copy", 0, nil, func(l *py.List, _ []Object) (Object, error) { return l.Copy(), nil })
	method(py.ListType, "reverse", 0, nil, func(l *py.List, _ []Object) (Object, error) {
		slices.Reverse(l.Items)
		return py.None, nil
	})
	method(py.ListType, "index", 1, x, func(l *py.List, a []Object) (Object, error) {
		i, err := find(l, a[0])
		return py.Int(i), err
	})
	method(py.ListType, "remove", 1, x, func(l *py.List, a []Object) (Object, error) {
		i, err := find(l, a[0])
		if err == nil {
			l.DelItem(i)
		}
		return py.None, err
	})
	method(py.ListType, "count", 1, x, func(l *py.List, a []Object) (Object, error) {
		return py.Int(len(slices.DeleteFunc(slices.Clone(l.Items), func(item Object) bool { return !equal(item, a[0]) }))), nil
	})
	method(py.ListType, "insert", 2, []string{"index", "x"}, func(l *py.List, a []Object) (Object, error) {
		i, err := py.IndexInt(a[0])
		if i < 0 {
			i += len(l.Items)
		}
		if err == nil {
			l.Items = slices.Insert(l.Items, min(max(i, 0), len(l.Items)), a[1])
		}
		return py.None, err
	})
	method(py.ListType, "pop", 0, []string{"index"}, func(l *py.List, a []Object) (Object, error) {
		if a[0] == nil {
			a[0] = py.Int(-1)
		}
		i, err := py.IndexIntCheck(a[0], len(l.Items))
		if err != nil {
			return nil, err
		}
		defer l.DelItem(i)
		return l.Items[i], nil
	})
}

func addDictMethods() {
	keyed := []string{"key", "default"}
	get := func(d *Dict, a []Object) (Object, error) {
		place, err := d.find(a[0])
		switch {
		case place >= 0:
			return d.Values[place], nil
		case a[1] == nil:
			return py.None, err
		}
		return a[1], err
	}
	method(dictType, "get", 1, keyed, get)
	method(dictType, "keys", 0, nil, func(d *Dict, _ []Object) (Object, error) { return py.NewListFromItems(d.Keys), nil })
	method(dictType, "values", 0, nil, func(d *Dict, _ []Object) (Object, error) { return py.NewListFromItems(d.Values), nil })
	method(dictType, "items", 0, nil, func(d *Dict, _ []Object) (Object, error) { return d.items(), nil })
	method(dictType, "copy", 0, nil, func(d *Dict, _ []Object) (Object, error) {
		c := new(Dict)
		return c, c.update(d, nil)
	})
	variadic(dictType, "update", func(d *Dict, args []Object, named map[string]Object) (Object, error) {
		return py.None, d.update(append(args, nil)[0], named)
	})
	method(dictType, "setdefault", 1, keyed, func(d *Dict, a []Object) (Object, error) {
		v, err := get(d, a)
		if err == nil {
			err = d.Set(a[0], v)
		}
		return v, err
	})
	method(dictType, "pop", 1, keyed, func(d *Dict, a []Object) (Object, error) {
		v, _ := get(d, a)
		if _, err := d.M__delitem__(a[0]); a[1] == nil {
			return v, err
		}
		return v, nil
	})
}

func truth(v Object, err error) (bool, error) {
	if err == nil && v != nil {
		v, err = py.MakeBool(v)
	}
	return v == Object(py.True), err
}

func less(a, b Object) (bool, error) { return truth(py.Lt(deciding(a, b))) }

type keyed struct{ key, item Object }

func withKeys(items []Object, key Object) (pairs []keyed, err error) {
	pairs = make([]keyed, len(items))
	for i := 0; i < len(items) && err == nil; i++ {
		if pairs[i] = (keyed{items[i], items[i]}); !absent(key) {
			pairs[i].key, err = py.Call(key, py.Tuple{items[i]}, nil)
		}
	}
	return pairs, err
}

func sortItems(items []Object, key, reverse Object) error {
	backwards, _ := truth(reverse, nil)
	pairs, err := withKeys(items, key)
	slices.SortStableFunc(pairs, func(a, b keyed) int {
		if backwards {
			a, b = b, a
		}
		before := false
		if err == nil {
			before, err = less(a.key, b.key)
		}
		if before {
			return -1
		}
		return 0
	})
	for i := 0; i < len(pairs) && err == nil; i++ {
		items[i] = pairs[i].item
	}
	return err
}

// extreme is min or max.
func extreme(name string) func([]Object, map[string]Object) (Object, error) {
	return func(items []Object, named map[string]Object) (_ Object, err error) {
		if len(items) == 1 {
			if items, err = collect(items[0]); err != nil {
				return nil, err
			}
		}
		return function(name, 0, []string{"key", "default"}, func(options []Object) (Object, error) {
			if len(items) == 0 {
				if options[1] == nil {
					return nil, valueError("%s() of an empty sequence", name)
				}
				return options[1], nil
			}
			pairs, err := withKeys(items, options[0])
			best := pairs[0]
			for i := 1; i < len(pairs) && err == nil; i++ {
				a, b := pairs[i].key, best.key
				if name == "max" {
					a, b = b, a
				}
				var better bool
				if better, err = less(a, b); better {
					best = pairs[i]
				}
			}
			return best.item, err
		}).Run(nil, named)
	}
}
