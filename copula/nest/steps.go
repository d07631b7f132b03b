package nest

// A step is one of the elementary Bernstein functions from which generators and links are composed.
type step interface{ isStep() }

type (
	powerStep struct{ beta float64 }
	tiltStep  struct{ alpha, logOut, logIn float64 }
	gammaStep struct{ logOut, logIn float64 }
	joeStep   struct{ alpha float64 }
	frankStep struct{ theta0, theta1 float64 }
	amhStep   struct{ theta0, theta1 float64 }
)

func (powerStep) isStep() {}
func (tiltStep) isStep()  {}
func (gammaStep) isStep() {}
func (joeStep) isStep()   {}
func (frankStep) isStep() {}
func (amhStep) isStep()   {}
