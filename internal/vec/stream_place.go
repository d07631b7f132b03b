package vec

// BlockNumber says which block of rows the stream serves.
func (r *Stream) BlockNumber() uint64 { return r.block }
