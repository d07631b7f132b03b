package gonb

import (
	"errors"
	"go/parser"
	"go/scanner"
	"go/token"
	"regexp"
	"strings"
)

var gonbCommand = regexp.MustCompile(`(?m)^(//gonb:|[%!])`)

// reach gives the offset in code of its first fault between before and after, or a larger number if it has none.
func reach(before, code, after string) int {
	_, err := parser.ParseFile(token.NewFileSet(), "", before+code+after, parser.SkipObjectResolution)
	var faults scanner.ErrorList
	if errors.As(err, &faults) {
		return max(0, min(faults[0].Pos.Offset-len(before), len(code)))
	}
	return len(code) + 1
}

func reachAsDeclarations(code string) int { return reach("package main\n", code, "") }
func reachAsStatements(code string) int   { return reach("package main\nfunc main() {\n", code, "\n}") }

func isSound(statements string) bool { return reachAsStatements(statements) > len(statements) }

// IsStatements reports whether code is bare statements, which GoNB runs only after a line of %%.
// Faulty code is taken for whichever reading gets further, so that the error is about the real fault.
func IsStatements(code string) bool {
	return !gonbCommand.MatchString(code) && reachAsStatements(code) > reachAsDeclarations(code)
}

// lateStatements gives the line on which statements begin that follow declarations with no %% between, or 0.
func lateStatements(code string) int {
	at := reachAsDeclarations(code)
	if gonbCommand.MatchString(code) || at >= len(code) || reachAsDeclarations(code[:at]) <= at || !isSound(code[at:]) {
		return 0
	}
	return strings.Count(code[:at], "\n") + 1
}
