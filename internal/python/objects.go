//nolint:revive,staticcheck // gpython finds operators by names such as M__len__
package python

import (
	"fmt"
	"maps"
	"slices"

	"github.com/go-python/gpython/py"
)

// A Builtin is a function written in Go.
type Builtin struct {
	Name string
	Run  func(args []Object, named map[string]Object) (Object, error)
	// is recognises the instances of a function that stands for a type.
	is func(v Object) bool
	// module is where it is imported from, if it must be.
	module string
}

var (
	builtinType  = py.NewType("builtin_function", "")
	iteratorType = py.NewType("iterator", "")
	dictType     = py.NewType("dict", "")
)

func (*Builtin) Type() *py.Type               { return builtinType }
func (b *Builtin) M__repr__() (Object, error) { return py.String("<built-in " + b.Name + ">"), nil }

func (b *Builtin) M__call__(args py.Tuple, named py.StringDict) (Object, error) {
	return b.Run(slices.Clone(args), named) // the arguments lie on the caller's stack
}

func (b *Builtin) M__eq__(other Object) (Object, error) { return py.NewBool(other == Object(b)), nil }
func (b *Builtin) M__ne__(other Object) (Object, error) { return py.NewBool(other != Object(b)), nil }

func typeError(format string, args ...any) error {
	return py.ExceptionNewf(py.TypeError, format, args...)
}
func valueError(format string, args ...any) error {
	return py.ExceptionNewf(py.ValueError, format, args...)
}

func sortedNames(scope map[string]Object) []string { return slices.Sorted(maps.Keys(scope)) }

// function makes a Builtin with named parameters, of which the first few are required and the others may be nil.
func function(name string, required int, parameters []string, run func(args []Object) (Object, error)) *Builtin {
	return &Builtin{Name: name, Run: func(given []Object, named map[string]Object) (Object, error) {
		if len(given) > len(parameters) {
			return nil, typeError("%s() takes at most %d arguments, not %d", name, len(parameters), len(given))
		}
		args := append(given, make([]Object, len(parameters)-len(given))...)
		for _, key := range sortedNames(named) {
			i := slices.Index(parameters, key)
			if i < len(given) {
				return nil, typeError("%s() has no place for the argument %s", name, key)
			}
			args[i] = named[key]
		}
		if i := slices.IndexFunc(args[:required], func(v Object) bool { return v == nil }); i >= 0 {
			return nil, typeError("%s() needs the argument %s", name, parameters[i])
		}
		return run(args)
	}}
}

func absent(v Object) bool { return v == nil || v == Object(py.None) }

// maxItems bounds a list or a string that one operation makes, which could otherwise take all memory at once.
const maxItems = 50_000_000

func tooMany() error {
	return py.ExceptionNewf(py.MemoryError, "this would hold more than %d items, the limit\ntables and columns of the script hold more", maxItems)
}

// each visits what an iterable yields.
func each(iterable Object, visit func(item Object) error) error {
	iterator, err := py.Iter(iterable)
	for err == nil {
		var item Object
		if item, err = py.Next(iterator); py.IsException(py.StopIteration, err) {
			return nil
		} else if err == nil {
			err = visit(item)
		}
	}
	return err
}

func collect(iterable Object) (items []Object, err error) {
	if iterable == nil {
		return nil, nil
	}
	if sized, ok := iterable.(span); ok && sized.Length > maxItems {
		return nil, tooMany()
	}
	err = each(iterable, func(item Object) error {
		if items = append(items, item); len(items) > maxItems {
			return tooMany()
		}
		return nil
	})
	return items, err
}

// A span is a range that can be interrupted inside a built-in such as sum.
type span struct {
	*py.Range
	in *Interpreter
}

func (s span) M__iter__() (Object, error) {
	inner, err := s.Range.M__iter__()
	return &spanIterator{inner.(*py.RangeIterator), s.in}, err
}

type spanIterator struct {
	*py.RangeIterator
	in *Interpreter
}

func (it *spanIterator) M__iter__() (Object, error) { return it, nil }

func (it *spanIterator) M__next__() (Object, error) {
	it.in.poll()
	return it.RangeIterator.M__next__()
}

// A Dict keeps its order and takes numbers and tuples as keys, unlike gpython's.
type Dict struct {
	Keys, Values []Object
	places       map[any]int
}

func hashKey(key Object) (any, error) {
	if x, ok := AsNumber(key); ok {
		if whole, ok := key.(py.Int); ok && py.Int(x) != whole {
			return whole, nil
		}
		return x, nil
	}
	switch key := key.(type) {
	case py.Tuple:
		var chain any
		for _, item := range key {
			part, err := hashKey(item)
			if err != nil {
				return nil, err
			}
			chain = [2]any{chain, part}
		}
		return chain, nil
	case py.String, py.NoneType, *py.Function, *Builtin:
		return key, nil
	}
	return nil, typeError("a %s cannot be a key\nuse a number, a string or a tuple of them", key.Type().Name)
}

// find gives −1 for a key that is not there.
func (d *Dict) find(key Object) (place int, err error) {
	hash, err := hashKey(key)
	return d.places[hash] - 1, err
}

// Set stores a value.
func (d *Dict) Set(key, value Object) error {
	hash, err := hashKey(key)
	if err != nil {
		return err
	}
	if d.places == nil {
		d.places = map[any]int{}
	}
	if d.places[hash] == 0 {
		d.Keys, d.Values = append(d.Keys, key), append(d.Values, nil)
		d.places[hash] = len(d.Keys)
	}
	d.Values[d.places[hash]-1] = value
	return nil
}

func (*Dict) Type() *py.Type                                   { return dictType }
func (d *Dict) M__len__() (Object, error)                      { return py.Int(len(d.Keys)), nil }
func (d *Dict) M__iter__() (Object, error)                     { return py.NewIterator(py.Tuple(d.Keys).Copy()), nil }
func (d *Dict) M__repr__() (Object, error)                     { return asString(show(d, true)) }
func (d *Dict) M__setitem__(key, value Object) (Object, error) { return py.None, d.Set(key, value) }

func (d *Dict) M__contains__(key Object) (Object, error) {
	place, err := d.find(key)
	return py.NewBool(place >= 0), err
}

func (d *Dict) M__getitem__(key Object) (Object, error) {
	place, err := d.find(key)
	if place >= 0 {
		return d.Values[place], nil
	}
	if err == nil {
		text, _ := show(key, true)
		err = py.ExceptionNewf(py.KeyError, "%s", text)
	}
	return nil, err
}

// M__getattr__ reads a record of the script as the script does: tail.lower.
func (d *Dict) M__getattr__(name string) (Object, error) {
	if place, _ := d.find(py.String(name)); place >= 0 {
		return d.Values[place], nil
	}
	return nil, py.ExceptionNewf(py.AttributeError, "'dict' has no attribute '%s'", name)
}

func (d *Dict) M__delitem__(key Object) (Object, error) {
	if _, err := d.M__getitem__(key); err != nil {
		return nil, err
	}
	place, _ := d.find(key)
	hash, _ := hashKey(key)
	d.Keys, d.Values = slices.Delete(d.Keys, place, place+1), slices.Delete(d.Values, place, place+1)
	delete(d.places, hash)
	for hash, later := range d.places {
		if later > place {
			d.places[hash]--
		}
	}
	return py.None, nil
}

func (d *Dict) M__eq__(other Object) (Object, error) {
	o, ok := other.(*Dict)
	if !ok || len(o.Keys) != len(d.Keys) {
		return py.False, nil
	}
	for i, key := range d.Keys {
		if place, _ := o.find(key); place < 0 || !equal(d.Values[i], o.Values[place]) {
			return py.False, nil
		}
	}
	return py.True, nil
}

func (d *Dict) M__ne__(other Object) (Object, error) { return py.NewBool(!equal(d, other)), nil }

func equal(a, b Object) bool {
	same, err := py.Eq(a, b)
	return err == nil && same == py.True
}

// update takes a dict or pairs, which may be nil, and then named arguments.
func (d *Dict) update(from Object, named map[string]Object) error {
	switch source := from.(type) {
	case *Dict:
		from = source.items()
	case py.StringDict:
		from, named = nil, source
	}
	pairs, err := collect(from)
	for _, name := range sortedNames(named) {
		pairs = append(pairs, py.Tuple{py.String(name), named[name]})
	}
	for i := 0; i < len(pairs) && err == nil; i++ {
		var pair []Object
		if pair, err = collect(pairs[i]); err == nil && len(pair) != 2 {
			err = valueError("a dict is made of pairs, but item %d has %d parts", i, len(pair))
		} else if err == nil {
			err = d.Set(pair[0], pair[1])
		}
	}
	return err
}

func (d *Dict) items() *py.List {
	list := py.NewList()
	for i, key := range d.Keys {
		list.Append(py.Tuple{key, d.Values[i]})
	}
	return list
}

func asKeywords(v Object) (Object, error) {
	d, ok := v.(*Dict)
	if !ok {
		return v, nil
	}
	named := py.StringDict{}
	for i, key := range d.Keys {
		name, ok := key.(py.String)
		if !ok {
			return nil, typeError("the keys after ** must be strings, not %s", fmt.Sprint(key))
		}
		named[string(name)] = d.Values[i]
	}
	return named, nil
}
