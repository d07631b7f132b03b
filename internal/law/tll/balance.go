package tll

import "slices"

// balance makes both margins of a positive density uniform. It scales the rows and the columns in turn (Sinkhorn's
// iteration), which is slow at strong dependence. So it stops early, scales down what is still too heavy, and adds the
// product of what the rows and the columns then lack, which is exact.
func balance(density []float64, size int) {
	const mostSweeps, enough = 200, 1e-4
	_, widths := knotsOf(size)
	areas := make([]float64, size) // of the hat functions
	for i, width := range widths {
		areas[i], areas[i+1] = areas[i]+width/2, width/2
	}
	rows, columns := make([]float64, size), make([]float64, size)
	// scale divides each row or column by its integral, or by 1 if that is greater, and then integrates again.
	scale := func(byRow bool, least float64) {
		by := columns
		if byRow {
			by = rows
		}
		factors := slices.Clone(by)
		for i := range factors {
			factors[i] = 1 / max(factors[i], least)
		}
		clear(columns)
		for i := range rows {
			row, sum := density[i*size:][:size], 0.0
			for j := range row {
				if byRow {
					row[j] *= factors[i]
				} else {
					row[j] *= factors[j]
				}
				sum, columns[j] = sum+areas[j]*row[j], columns[j]+areas[i]*row[j]
			}
			rows[i] = sum
		}
	}
	scale(true, 1)
	for sweep := 0; sweep == 0 || sweep < mostSweeps && slices.Max(rows)-slices.Min(rows) > enough; sweep++ {
		scale(true, 0)
		scale(false, 0)
	}
	scale(true, 1)
	lacking := 0.0
	for i, area := range areas {
		rows[i], columns[i] = max(1-rows[i], 0), max(1-columns[i], 0)
		lacking += area * rows[i]
	}
	for k := 0; k < len(density) && lacking > 1e-14; k++ {
		density[k] += rows[k/size] * columns[k%size] / lacking
	}
}
