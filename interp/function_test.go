package interp_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/stdlib"
)

func TestADeepFormulaInADeepRecursionIsRefused(t *testing.T) {
	session, _ := newSession(t)
	wantError(t, session.Run(t.Context(), "test", "function f(x) = "+strings.Repeat("-", 9000)+"f(x); f(1)"), "calls are nested")
	mustRun(t, session, "function g(n) = if n == 0 { 0 } else { 1 + g(n - 1) }; assert g(4999) == 4999")
}

func TestFunctionsHaveHelpAndCompletion(t *testing.T) {
	session, _ := newSession(t)
	const source = "function layer(x, retention = 5) {\n    x - retention\n}"
	mustRun(t, session, "# not this\n\n# The excess\n# over a retention.\n"+source)
	if help, _ := session.Help("layer"); help != source+"\n\nThe excess over a retention." {
		t.Errorf("the help is\n%s", help)
	}
	if matches, _ := session.Complete("layer(1, ret", 12); !slices.Equal(matches, []string{"retention = ", "retained", "return", "return_period"}) {
		t.Errorf("the completions are %q", matches)
	}
}

func TestAnIncludedFunctionSeesLaterNames(t *testing.T) {
	dir := writeFiles(t, map[string]string{"lib.sklar": "function net(x) = x * share"})
	session := interp.NewSession(stdlib.Library(), interp.Options{Dir: dir})
	wantError(t, session.Run(t.Context(), "test", `include "lib.sklar"`), "share is not defined")
	mustRun(t, session, `include "lib.sklar"; share = 0.5; assert net(4) == 2`)
}

func TestAPresetNameLeavesLocalNamesAlone(t *testing.T) {
	n, _ := interp.ValueOf(7)
	session := interp.NewSession(stdlib.Library(), interp.Options{Set: map[string]interp.Value{"n": n}})
	mustRun(t, session, "function f() { n = 1; n }; assert f() == 1; n = 2; assert n == 7")
}
