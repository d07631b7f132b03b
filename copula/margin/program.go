package margin

// WithProgram gives a margin made by FromQuantile the program that its source needs. Like FromQuantile, it serves the
// other packages of this module.
func (m Margin) WithProgram(program string) Margin {
	k := *m.kind
	k.program, m.kind = program, &k
	return m
}

// Program is what WithProgram was given, or empty.
func (m Margin) Program() string { return m.kind.program }
