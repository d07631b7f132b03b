package interp

import "github.com/sklar-lang/sklar/dsl"

func (r *run) declare(d *dsl.Declaration) Value {
	fail(d.Span, "this build of sklar has no models")
	return nil
}
