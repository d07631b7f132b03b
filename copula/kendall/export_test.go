package kendall

// Forget drops the prepared tables, so that they are made again.
func Forget() {
	prepared.Lock()
	defer prepared.Unlock()
	clear(prepared.byKey)
}
