package plot

import (
	"cmp"
	"math"
)

// Options are what a user may ask of any plot with two axes. The zero value leaves everything to the plot.
type Options struct {
	Title string
	X, Y  AxisOptions
	// Width and Height are those of the area inside the axes.
	Width, Height float64
	// usual says that Width is a plot's own choice, and may give way.
	usual bool
}

// AxisOptions are what a user may ask of one axis.
type AxisOptions struct {
	Label *string
	// Limits, if any, are the rising ends of the axis. An infinite one is left to the plot.
	Limits []float64
	Log    bool
	// Linear keeps a plot from choosing another scale for heavy tails.
	Linear bool
}

// Applied gives the axis as it is asked for, with whatever is still open fitted around the columns.
func (o AxisOptions) Applied(a Axis, columns ...[]float64) Axis {
	if o.Label != nil {
		a.Label = *o.Label
	}
	if o.Log && !a.Dates {
		if a.Log = true; a.Min <= 0 {
			a.Min, a.Max = 0, 0
		}
	}
	a = a.fitted(columns...)
	if o.Limits == nil {
		return a
	}
	from, to := o.Limits[0], o.Limits[1]
	switch {
	case finite(from) && finite(to):
		a.Min, a.Max = from, to
	case finite(from):
		if a.Min = from; a.Max <= from {
			a.Max = Axis{Log: a.Log}.fitted([]float64{from}).Max
		}
	case finite(to):
		if a.Max = to; a.Min >= to {
			a.Min = Axis{Log: a.Log}.fitted([]float64{to}).Min
		}
	}
	// Limits too close to tell apart are widened, as such data are.
	if !(math.Abs(a.Share(a.Max)-1) < 1e-9) {
		return Axis{Label: a.Label, Log: a.Log, Dates: a.Dates}.fitted([]float64{a.Min, a.Max})
	}
	return a
}

// Panel gives the options of one of several panels under a common title, which has this size unless another is asked for.
func (o Options) Panel(width, height float64) Options {
	o.usual = !o.FixesWidth()
	o.Title, o.Width, o.Height = "", cmp.Or(o.Width, width), cmp.Or(o.Height, height)
	return o
}

// FixesWidth reports whether the user asked for a width, which then holds among other panels too.
func (o Options) FixesWidth() bool { return o.Width > 0 && !o.usual }
