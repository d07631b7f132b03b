package copula

// Streams reports whether a range of rows can be made alone. If not, the method needs the whole sample at once, and
// NewSample has made it.
func (s *Sample) Streams() bool { return s.sampler.Whole == nil }
