//go:build study

package nest_test

const testRows = 400_000
