//nolint:revive,staticcheck // gpython finds operators by names such as M__getattr__
package python

import (
	"errors"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/go-python/gpython/py"
	_ "github.com/go-python/gpython/stdlib/builtin" // alone: the rest of gpython's library reaches the system

	"github.com/sklar-lang/sklar/dsl"
	"github.com/sklar-lang/sklar/internal/parallel"
)

const noFiles = "Python cannot open files here\nsklar.read(path) and sklar.write(x, path) read and write tables, models and plots"

// refused has the built-ins that are not offered, and what to write instead.
var refused = map[string]string{
	"open":     noFiles,
	"exec":     "exec is not available\nwrite the code out, or run Sklar source with sklar.run(text)",
	"eval":     "eval is not available\nwrite a function, or read a number with float(text)",
	"compile":  "compile is not available\nwrite a function",
	"input":    "input is not available\ngive values with --set name=value, and read them as sklar.name",
	"super":    "super is not available\ncall the base class by name",
	"property": "property is not available\nwrite a method",
}

func (in *Interpreter) addBuiltins() {
	module, _ := in.store.NewModule(sandbox{in}, py.GetModuleImpl("builtins"))
	names := module.Globals
	for name, run := range hooks() {
		names[name] = hook{in, run}
	}
	for name, remedy := range refused {
		names[name] = &Builtin{Name: name, Run: func([]Object, map[string]Object) (Object, error) {
			return nil, py.ExceptionNewf(py.PermissionError, "%s", remedy)
		}}
	}
	names["RecursionError"] = recursionError
	for _, b := range slices.Concat(in.types(), in.functions(names["isinstance"])) {
		names[b.Name] = b
	}
}

func typed(b *Builtin, names ...string) *Builtin {
	b.is = func(v Object) bool { return slices.Contains(names, v.Type().Name) }
	return b
}

func (in *Interpreter) types() []*Builtin {
	x := []string{"x"}
	return []*Builtin{
		typed(function("str", 1, x, func(a []Object) (Object, error) { return asString(show(a[0], false)) }), "str"),
		typed(function("float", 1, x, func(a []Object) (Object, error) { return toFloat(a[0]) }), "float"),
		typed(function("list", 0, x, func(a []Object) (Object, error) {
			items, err := collect(a[0])
			return py.NewListFromItems(items), err
		}), "list"),
		typed(&Builtin{Name: "range", Run: func(args []Object, named map[string]Object) (Object, error) {
			if slices.ContainsFunc(args, func(v Object) bool { return v.Type() == py.FloatType }) {
				return nil, typeError("range() takes whole numbers\nwrite int(x)")
			}
			r, err := py.RangeNew(py.RangeType, args, named)
			if err != nil {
				return nil, err
			}
			return span{r.(*py.Range), in}, nil
		}}, "range"),
		typed(&Builtin{Name: "dict", Run: func(args []Object, named map[string]Object) (Object, error) {
			d := new(Dict)
			return d, d.update(append(args, nil)[0], named)
		}}, "dict"),
	}
}

func (in *Interpreter) functions(isinstance Object) []*Builtin {
	x := []string{"x"}
	return []*Builtin{
		{Name: "print", Run: in.print},
		{Name: "__import__", Run: func(args []Object, _ map[string]Object) (Object, error) { return in.load(args[0]) }},
		{Name: "min", Run: extreme("min")},
		{Name: "max", Run: extreme("max")},
		function("repr", 1, x, func(a []Object) (Object, error) { return asString(show(a[0], true)) }),
		function("round", 1, []string{"number", "ndigits"}, func(a []Object) (Object, error) { return round(a[0], a[1]) }),
		function("format", 1, []string{"value", "format_spec"}, func(a []Object) (Object, error) {
			spec, _ := a[1].(py.String)
			return asString(format(a[0], string(spec)))
		}),
		function("pow", 2, []string{"base", "exp", "mod"}, func(a []Object) (Object, error) {
			if absent(a[2]) {
				return power(a[0], a[1])
			}
			return py.Pow(a[0], a[1], a[2])
		}),
		function("sorted", 1, []string{"iterable", "key", "reverse"}, func(a []Object) (Object, error) {
			items, err := collect(a[0])
			if err == nil {
				err = sortItems(items, a[1], a[2])
			}
			return py.NewListFromItems(items), err
		}),
		function("reversed", 1, x, func(a []Object) (Object, error) {
			items, err := collect(a[0])
			slices.Reverse(items)
			return py.NewIterator(py.Tuple(items)), err
		}),
		function("callable", 1, x, func(a []Object) (Object, error) {
			_, ok := a[0].(py.I__call__)
			return py.NewBool(ok), nil
		}),
		function("isinstance", 2, []string{"x", "type"}, func(a []Object) (Object, error) {
			types, several := a[1].(py.Tuple)
			if !several {
				types = a[1:]
			}
			for _, t := range types {
				if b, ok := t.(*Builtin); ok && b.is != nil {
					if b.is(a[0]) {
						return py.True, nil
					}
				} else if is, err := py.Call(isinstance, py.Tuple{a[0], t}, nil); err != nil || is == py.True {
					return is, err
				}
			}
			return py.False, nil
		}),
	}
}

func (in *Interpreter) print(args []Object, named map[string]Object) (Object, error) {
	options := map[string]string{"sep": " ", "end": "\n"}
	for name, v := range named {
		if text, ok := v.(py.String); ok && options[name] != "" {
			options[name] = string(text)
		} else if name != "flush" {
			return nil, typeError("print() takes strings as sep and end, and no other %s", name)
		}
	}
	parts := make([]string, len(args))
	for i, v := range args {
		var err error
		if parts[i], err = show(v, false); err != nil {
			return nil, err
		}
	}
	return py.None, in.raise(in.host.Print(strings.Join(parts, options["sep"]) + options["end"]))
}

// scriptError is what the script's own functions raise, and is known to Python as sklar.Error.
var scriptError = py.ValueError.NewType("sklar.Error", "", nil, nil)

// raise turns an error of the host into an exception, unless the user has interrupted.
func (in *Interpreter) raise(err error) error {
	if err == nil {
		return nil
	}
	if interrupted := in.host.Context().Err(); interrupted != nil {
		parallel.Abort(interrupted)
	}
	return Raise(err)
}

// Raise turns an error into an exception.
func Raise(err error) error {
	var (
		placed    *dsl.Error
		exception *py.Exception
	)
	switch {
	case err == nil || errors.As(err, &exception):
		return err
	case errors.As(err, &placed):
		return py.ExceptionNewf(scriptError, "%s", strings.TrimSpace(placed.Cause+"\n"+placed.Remedy))
	}
	return py.ExceptionNewf(scriptError, "%v", err)
}

// elsewhere says what stands in for the modules that users ask for.
var elsewhere = map[string]string{
	"numpy":      "use math and lists, and sklar.mean, sklar.sd and sklar.quantile",
	"scipy":      "math has erf, erfc, gamma and lgamma, and sklar has fits and margins",
	"pandas":     "sklar.read gives a table, whose columns are lists",
	"matplotlib": "draw with sklar.show(sklar.lines(x, y)), sklar.pairs and sklar.histogram",
	"random":     "draw with sklar.sample(sklar.independence, n), which follows the script's seed",
	"statistics": "use sklar.mean, sklar.sd and sklar.quantile",
	"itertools":  "write nested loops or comprehensions",
	"functools":  "write a def or a lambda",
}

func (in *Interpreter) load(name Object) (Object, error) {
	text, _ := name.(py.String)
	top, _, _ := strings.Cut(string(text), ".")
	switch {
	case text == "math":
		return &py.Module{Globals: mathNames().Copy(), Context: sandbox{in}}, nil
	case text == "sklar":
		return hostModule{in}, nil
	case elsewhere[top] != "":
		return nil, py.ExceptionNewf(py.ImportError, "there is no module %s here, only math and sklar\n%s", top, elsewhere[top])
	}
	return nil, py.ExceptionNewf(py.ImportError, "there is no module %s here, only math and sklar\n"+
		"Python cannot reach files or the system; sklar.read and sklar.write take tables and models", text)
}

// hostModule is the module sklar.
type hostModule struct{ in *Interpreter }

func (hostModule) Type() *py.Type             { return py.ModuleType }
func (hostModule) M__repr__() (Object, error) { return py.String("<module sklar>"), nil }

func (m hostModule) M__getattr__(name string) (Object, error) {
	if name == "Error" {
		return scriptError, nil
	}
	v, err := m.in.host.Get(name)
	if err != nil {
		return nil, py.ExceptionNewf(py.AttributeError, "%v", err)
	}
	return v, nil
}

func (m hostModule) M__setattr__(name string, v Object) (Object, error) {
	return py.None, m.in.raise(m.in.host.Set(name, v))
}

// AsNumber reads an int, a float or a bool.
func AsNumber(v Object) (x float64, ok bool) {
	switch v := v.(type) {
	case py.Float:
		return float64(v), true
	case py.Int:
		return float64(v), true
	case *py.BigInt:
		x, _ = (*big.Int)(v).Float64()
		return x, true
	case py.Bool:
		if v {
			x = 1
		}
		return x, true
	}
	return 0, false
}

func toFloat(v Object) (Object, error) {
	switch v := v.(type) {
	case traced:
		return v, nil
	case py.String:
		x, err := strconv.ParseFloat(strings.TrimSpace(string(v)), 64)
		if err != nil && !errors.Is(err, strconv.ErrRange) {
			return nil, valueError("could not convert string to float: %q", string(v))
		}
		return py.Float(x), nil
	}
	x, err := number(v)
	return py.Float(x), err
}

func number(v Object) (float64, error) {
	x, ok := AsNumber(v)
	if !ok {
		return 0, typeError("a number is needed here, not a '%s'", v.Type().Name)
	}
	return x, nil
}

func whole(x float64) (Object, error) {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return nil, valueError("%s is no whole number", showFloat(x))
	}
	n, _ := big.NewFloat(x).Int(nil)
	return (*py.BigInt)(n).MaybeInt(), nil
}

func round(v, digits Object) (Object, error) {
	if t, ok := v.(traced); ok && absent(digits) {
		return whole(t.tape.Floor(t.tape.Add(t.ref, t.tape.Literal(0.5))))
	}
	x, err := number(v)
	if err != nil {
		return nil, err
	}
	if absent(digits) {
		return whole(math.RoundToEven(x))
	}
	n, err := py.IndexInt(digits)
	if n < 0 {
		unit := math.Pow10(min(-n, 308))
		x = math.RoundToEven(x/unit) * unit
	} else {
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', min(n, 400), 64), 64)
	}
	if _, isFloat := v.(py.Float); !isFloat && err == nil {
		return whole(x)
	}
	return py.Float(x), err
}

// maxBits bounds an integer that one operation makes, since that cannot be interrupted.
const maxBits = 1 << 20

func bits(v Object) float64 {
	if n, ok := v.(*py.BigInt); ok {
		return float64((*big.Int)(n).BitLen())
	}
	x, _ := AsNumber(v)
	return math.Log2(math.Abs(x))
}

func tooLarge() error {
	return py.ExceptionNewf(py.OverflowError, "the integer would have more than %d bits, the limit\nuse floats, or logarithms", maxBits)
}

func power(a, b Object) (Object, error) {
	x, numeric := AsNumber(a)
	y, both := AsNumber(b)
	if !numeric || !both {
		return py.Pow(a, b, py.None)
	}
	if a.Type() != py.FloatType && b.Type() != py.FloatType && y >= 0 {
		if bits(a)*y > maxBits {
			return nil, tooLarge()
		}
		return py.Pow(a, b, py.None)
	}
	if x == 0 && y < 0 {
		return nil, py.ExceptionNewf(py.ZeroDivisionError, "0.0 cannot be raised to a negative power")
	}
	return checked("**", math.Pow(x, y), x, y)
}

func multiply(times func(a, b Object) (Object, error), a, b Object) (Object, error) {
	for _, pair := range [...][2]Object{{a, b}, {b, a}} {
		switch pair[0].(type) {
		case *py.List, py.Tuple, py.String, py.Bytes:
			length, _ := py.Len(pair[0])
			size, _ := AsNumber(length)
			if count, _ := AsNumber(pair[1]); size*count > maxItems {
				return nil, tooMany()
			}
		case *py.BigInt:
			if bits(a)+bits(b) > maxBits {
				return nil, tooLarge()
			}
		}
	}
	return times(a, b)
}

// divide gives a traced divisor its turn, which gpython's integers do not.
func divide(a, b Object) (Object, error) {
	if x, ok := AsNumber(a); ok && b.Type() == tracedType {
		a = py.Float(x)
	}
	return py.TrueDiv(a, b)
}

func modulo(a, b Object) (Object, error) {
	if text, ok := a.(py.String); ok {
		return asString(percentFormat(string(text), b))
	}
	return py.Mod(a, b)
}
