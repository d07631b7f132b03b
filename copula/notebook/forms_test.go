package notebook

import (
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/show"
)

func TestPlotsAndDiagnosesAreShownWithAPNG(t *testing.T) {
	// An error here leaves a nil, which formsOf refuses.
	m, _ := family.Must(family.New("gumbel", family.Number("tau", 0.5))).Over("a", "b")
	data, _ := copula.Draw(t.Context(), m, 30, copula.Options{Seed: 1})
	structure, _ := show.Structure(t.Context(), m)
	diagnosis, _ := show.Diagnose(t.Context(), m, data)
	for _, x := range []any{structure, diagnosis} {
		if forms, err := formsOf(t.Context(), x); err != nil || forms.PNG == nil || forms.Text == "" {
			t.Errorf("%T has no PNG or no text: %v", x, err)
		}
	}
	for _, x := range []any{&show.Plot{}, (*show.Diagnosis)(nil)} {
		if _, err := formsOf(t.Context(), x); err == nil {
			t.Errorf("an empty %T is shown", x)
		}
	}
}
