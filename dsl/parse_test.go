package dsl

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/sklar-lang/sklar/internal/lang/syntax"
)

func parseText(text string) (*syntax.Script, error) {
	script, err := Parse("test", text)
	return (*syntax.Script)(script), err
}

// outline writes a tree without its places, as nested lists.
func outline(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.Interface, reflect.Pointer:
		if v.IsNil() {
			return ""
		}
		return outline(v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, outline(v.Index(i)))
		}
		return "[" + strings.Join(parts, " ") + "]"
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).Name == "Text" {
				continue
			}
			if span, ok := v.Field(i).Interface().(syntax.Span); ok && i > 0 {
				parts = append(parts, span.Text())
			} else if !ok && !v.Field(i).IsZero() || v.Field(i).Kind() == reflect.Float64 {
				parts = append(parts, outline(v.Field(i)))
			}
		}
		if name := v.Type().Name(); slices.Contains([]string{"Name", "Number", "Variable", "Show"}, name) {
			return strings.Join(parts, " ")
		} else if name != "Binary" && name != "Unary" && name != "Arg" {
			parts = append([]string{name}, parts...)
		}
		return "(" + strings.Join(parts, " ") + ")"
	}
	return fmt.Sprint(v.Interface())
}

func treeOf(t testing.TB, text string) string {
	t.Helper()
	script, err := parseText(text)
	if err != nil {
		t.Fatal(err)
	}
	return outline(reflect.ValueOf(script.Stmts()))
}

func tidy(t testing.TB) string {
	t.Helper()
	text, err := os.ReadFile("testdata/tidy.sklar")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestGrammarFileMatchesParser(t *testing.T) {
	file, err := os.ReadFile("../grammar.ebnf")
	if err != nil {
		t.Fatal(err)
	}
	productions := func(text string) []string {
		text = strings.Join(strings.Fields(regexp.MustCompile(`(?m)^//.*`).ReplaceAllString(text, "")), " ")
		return slices.Sorted(strings.SplitSeq(text+" ", " . "))
	}
	if got, want := productions(string(file)), productions(parser().String()); !slices.Equal(got, want) {
		t.Errorf("grammar.ebnf differs from the parser, whose grammar is\n%s", parser())
	}
}

func TestTrees(t *testing.T) {
	for text, want := range map[string]string{
		"1 + 2 * 3 - 4":                   "(- (+ 1 (* 2 3)) 4)",
		"-2^-3^4 * 5":                     "(* (- (^ 2 (- (^ 3 4)))) 5)",
		"(1 + 2) ** 3":                    "(^ (+ 1 2) 3)",
		"not a < b & c | d":               "(or (and (not (< a b)) c) d)",
		"x in 1..n + 1":                   "(in x (.. 1 (+ n 1)))",
		"1_000 + .5e-1 + 2.":              "(+ (+ 1000 0.05) 2)",
		"f(a, seed = 1,)[2].b":            "(Field (Index (Call f [(a) (seed 1)]) [2]) b)",
		"[1, -2]; [1, -2^2]":              "(List [1 -2]) (List [1 (- (^ 2 2))])",
		"x = 1 +\n 2\n-3":                 "(Assign x (+ 1 2)) (- 3)",
		"seed = 1; seed 2; family":        "(Assign seed 1) (Seed 2) family",
		`'a\'\u00e9\n'`:                   "(String a'é\n)",
		`python """"a """ b""""`:          `(Python a """ b)`,
		"copula c = f { x08..x10, use }":  "(Declaration copula c f [x08 x09 x10 use])",
		"nest n = f\n{ g\n{ f }, use g }": "(Declaration nest n f [(Group g [f]) (Use g)])",
		"vine v = { a, b | c1..c2 ~ f }":  "(Declaration vine v [(Relation [a b] [c1 c2] f)])",
		"vine v = cvine(x)":               "(Declaration vine v (Call cvine [(x)]))",
		"for i in x { }":                  "(For i x)",
		"{\n a: 1\n 'b': 2,\n}":           "(Record [a b] [1 2])",
		"function f(x, k = 1) = x":        "(Function f [(Parameter x) (Parameter k 1)] [(Return x)])",
		"function f() { return -1; return(x); return [1]; return; return * 2 }": "(Function f [(Return (- 1)) (Return x) (Return (List [1])) (Return) (Return (* return 2))])",
		"if (a)\n{ b } else if c { d }\n\nelse\n{ e }":                          "(If [(Branch a [b]) (Branch c [d]) (Branch [e])])",
		"y = if a { 1 } else { 2 }":                                             "(If [(Branch a [(Assign y 1)]) (Branch [(Assign y 2)])])",
		"if a { }\nelse = 1":                                                    "(If [(Branch a)]) (Assign else 1)",
		"if (x)\n{a: 1}":                                                        "(Call if [(x)]) (Record [a] [1])",
		"return -1; return [1]; if in {a: 1}":                                   "(- return 1) (Index return [1]) (in if (Record [a] [1]))",
		"function in (x); y = if - else":                                        "(in function x) (Assign y (- if else))",
		"# nothing\n":                                                           "",
	} {
		if got := treeOf(t, text); got != "["+want+"]" {
			t.Errorf("%s\n got %s\nwant [%s]", text, got, want)
		}
	}
}

func TestEncodings(t *testing.T) {
	text := tidy(t) + "größe = \"τ 𝜃\"\n"
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	wide := func(order binary.AppendByteOrder, text string) string {
		var data []byte
		for _, unit := range utf16.Encode([]rune(text)) {
			data = order.AppendUint16(data, unit)
		}
		return string(data)
	}
	for name, saved := range map[string]string{
		"BOM": "\ufeff" + text, "CRLF": windows, "CR": strings.ReplaceAll(text, "\n", "\r"),
		"UTF-16LE": wide(binary.LittleEndian, "\ufeff"+windows), "UTF-16BE": wide(binary.BigEndian, "\ufeff"+text),
		"UTF-16 unmarked": wide(binary.LittleEndian, text), "no-break spaces": strings.Replace(text, " = ", "\u00a0=\u00a0", 3),
	} {
		if treeOf(t, saved) != treeOf(t, text) {
			t.Errorf("%s gives another tree", name)
		}
	}
}

func TestErrorLayout(t *testing.T) {
	_, err := parseText("x = 1\n\t名 = f(“a”)  \n")
	want := "test:2:8: “ is a curly quote, as word processors write them\n" +
		"    名 = f(“a”)\n" +
		"           ^\n" +
		"  replace it with the straight quote \""
	if err == nil || err.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
	_, err = parseText(strings.Repeat("1 + ", 500) + "$" + strings.Repeat(" + 1", 500))
	lines := strings.Split(err.Error(), "\n")
	if text := []rune(lines[1]); len(text) > 140 || text[len(lines[2])-1] != '$' {
		t.Errorf("a long line is not cut around its caret:\n%v", err)
	}
}

func TestWrapSplitsCauseFromRemedy(t *testing.T) {
	for message, want := range map[string]string{
		"no such column here: did you mean \"a: b\"?":   `did you mean "a: b"?`,
		"a.csv: line 3 is short: mend it":               "mend it",
		"line 3: short; mend it; now":                   "mend it; now",
		"the edge a, b: its parameter is free; give it": "give it",
		"line 3: short":         "",
		"first: of two\nsecond": "second",
	} {
		var placed *Error
		if !errors.As(syntax.Span{}.Wrap(errors.New(message)), &placed) || placed.Remedy != want {
			t.Errorf("%q has the remedy %q, want %q", message, placed.Remedy, want)
		}
	}
}

func TestLimits(t *testing.T) {
	for want, text := range map[string]string{
		"nested more than 2000 deep":    strings.Repeat("[", 100_000),
		"larger than 64 MB":             strings.Repeat(" ", syntax.MaxSourceBytes+1),
		"more than 10000 operators":     strings.Repeat("-", syntax.MaxOperators+1) + "1",
		"more than 100000 variables":    "copula c = f { x1..x99999999999999999999 }",
		"more than 1000000 variables":   "copula c = f {" + strings.Repeat("x1..x10000,", 101) + "}",
		"byte 0xE9 is not UTF-8":        "caf\xe9 = 1",
		"more than 20 for clauses, the": "[1" + strings.Repeat(" for x in y", 21) + "]",
	} {
		if _, err := parseText(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %.200v, want %s", err, want)
		}
	}
	treeOf(t, "nest m = "+strings.Repeat("f { a, ", 1000)+"b"+strings.Repeat("}", 1000))
}

func wideModel(d int) string {
	var b strings.Builder
	b.WriteString("vine v = {\n")
	for i := 1; i < d; i++ {
		fmt.Fprintf(&b, "x%d, x%d ~ gumbel(theta = 2)\n", i, i+1)
	}
	return b.String() + "}\nnest m = " + strings.Repeat("f(theta = 2) { a, ", d) + "b" + strings.Repeat("}", d)
}

// Wherever a batch ends, the statements are those of the parts alone.
func TestBatchesEndBetweenStatements(t *testing.T) {
	const part = "x = 1 +\n2; for i in x\n{ y; z }\ncopula c = f # note\n\n{ a\nb }\nif a { b }\nelse { c }\n"
	one := strings.Trim(treeOf(t, part), "[]")
	for shift := range 30 {
		want := "[" + strings.Repeat("a ", shift) + strings.Repeat(one+" ", 99) + one + "]"
		if got := treeOf(t, strings.Repeat("a;", shift)+strings.Repeat(part, 100)); got != want {
			t.Fatalf("got\n%s\nwant\n%s", got, want)
		}
	}
}

// Allocations stand for time, as they do not vary with the machine's load.
func TestParsingIsLinear(t *testing.T) {
	cost := func(d int) float64 {
		text := wideModel(d)
		return testing.AllocsPerRun(1, func() { _, _ = parseText(text) })
	}
	if small, large := cost(100), cost(1000); large > 11*small {
		t.Errorf("100 variables take %.0f allocations, and 1000 take %.0f", small, large)
	}
}

func BenchmarkParse(b *testing.B) {
	row := "[" + strings.Repeat("-0.123456789, ", 999) + "1],\n"
	for _, c := range [][2]string{{"100", wideModel(100)}, {"1000", wideModel(1000)}, {"matrix", "[" + strings.Repeat(row, 1000) + "]"}} {
		b.Run(c[0], func(b *testing.B) {
			for b.Loop() {
				if _, err := parseText(c[1]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
