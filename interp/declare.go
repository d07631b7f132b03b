package interp

import "github.com/sklar-lang/sklar/dsl"

func (r *run) declare(d *dsl.Declaration) Value {
	if d.Kind == "joint" {
		v, err := r.library.Joint(r.bareCall(d.Span), d)
		raise(d.Wrap(err))
		return v
	}
	fail(d.Span, "this build of sklar has no models")
	return nil
}
