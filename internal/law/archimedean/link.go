package archimedean

import "github.com/sklar-lang/sklar/internal/num/vec"

// Link writes φ_parent∘ψ_child as steps, from the parent's side, if a rule covers the pair.
func Link(parent, child Composition) ([]Step, bool) {
	if !parent.SameBase(child) {
		steps, ok := betweenBases(parent, child)
		return append(steps, child.Steps...), ok && len(parent.Steps) == 0
	}
	outer, inner := parent.Steps, child.Steps
	for len(outer) > 0 && len(inner) > 0 && outer[0] == inner[0] {
		outer, inner = outer[1:], inner[1:]
	}
	if len(outer) != 1 || len(inner) == 0 {
		return inner, len(outer) == 0
	}
	switch first := outer[0].(type) {
	case PowerStep:
		second, ok := inner[0].(PowerStep)
		return append([]Step{PowerStep{Beta: second.Beta / first.Beta}}, inner[1:]...), ok && first.Beta <= second.Beta
	case GammaStep:
		second, ok := inner[0].(GammaStep)
		tilt := TiltStep{Alpha: vec.Exp(second.LogOut - first.LogOut), LogOut: -first.LogIn, LogIn: second.LogIn}
		return append([]Step{tilt}, inner[1:]...), ok && tilt.Alpha <= 1
	}
	return nil, false
}

func betweenBases(parent, child Composition) ([]Step, bool) {
	theta0, theta1 := parent.Theta, child.Theta
	if parent.Base == "amh" && child.Base == "clayton" {
		return []Step{GammaStep{LogIn: vec.Log1p(-theta0)}, TiltStep{Alpha: 1 / theta1}}, theta1 >= 1
	}
	if parent.Base != child.Base || theta0 > theta1 || parent.Delta != child.Delta {
		return nil, false
	}
	switch {
	case parent.Base == "clayton":
		return []Step{TiltStep{Alpha: theta0 / theta1}}, true
	case parent.Base == "amh":
		return []Step{AMHStep(theta0, theta1)}, true
	case parent.Discrete:
		return []Step{SibuyaStep{Alpha: theta0 / theta1, LogEta0: parent.LogEta, LogEta1: child.LogEta}}, true
	}
	return nil, false
}
