//go:build !study

package nest_test

const testRows = 10_000
