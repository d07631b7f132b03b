// Package calibration is the study of every standard error, interval and p-value that Sklar states. It has only tests.
//
// A cell is one hard setting whose right answer is known, tried on many seeds. It passes if each 95% interval misses, and
// each test at 5% rejects, in at most 10% of the trials without a warning. Most cells are scripts, so that they see what
// a user sees:
//
//	cell{name: "gumbel, 50 rows", trials: 300, setup: `m = gumbel(2)`, trial: `
//		p = fit(gumbel, sample(m, 50, seed = i)).parameters
//		held = {theta: covers(p.estimate, p.se, 2)}`}
//
// go test runs the cells marked quick. The flag -whole runs them all, as make calibration does, and -v gives the rates:
//
//	go test ./internal/testkit/calibration -whole -v -run Risk
package calibration
