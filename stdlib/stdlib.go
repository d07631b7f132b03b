// Package stdlib holds the functions of the Sklar language, and the rich display of its values.
package stdlib

import (
	"slices"
	"sync"

	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/interp"
)

//go:generate go run ../cmd/sklar help --markdown ../docs/functions.md

// Library gives all the functions, for interp.NewSession.
func Library() *interp.Library { return (*interp.Library)(library()) }

// library is the table of built-in functions. Each entry is the list at the top of one file, where a function has its
// signature, help and example in one place. The tests run every example, and docs/functions.md is made of them.
var library = sync.OnceValue(func() *value.Library {
	return value.NewLibrary(slices.Concat(
		dataFilesFunctions,
		formatsFunctions,
		dataTablesFunctions,
		dataRowsFunctions,
		dataTimeFunctions,
		dataMergeFunctions,
		dataSummaryFunctions,
		listsFunctions,
		logicFunctions,
		stringsFunctions,
		outputFunctions,

		mathsFunctions(),
		matricesFunctions,
		optimiseFunctions,

		familiesFunctions(),
		marginsFunctions(),
		jointFunctions,
		modelsFunctions,
		vineShapesFunctions,
		vineCorrelationsFunctions,
		vineExchangeFunctions,
		pythonFamiliesFunctions,
		pythonMarginFunctions,

		samplingFunctions,
		kendallFunctions,
		evaluationFunctions,
		predictFunctions,
		periodsFunctions,
		dependenceFunctions(),
		empiricalFunctions,
		riskFunctions,
		exceedanceFunctions,

		fitFunctions,
		selectFunctions,
		fitCompareFunctions,
		fitGofFunctions,

		garchFunctions,
		forecastFunctions,
		backtestFunctions,

		displayFunctions,
		displayChartsFunctions,
		displayCurvesFunctions,
		displayHeatmapFunctions,
		displayModelsFunctions,
		displayKendallFunctions,
		displayDiagnoseFunctions,
		riskPlotFunctions,
		exploreFunctions,
	), constants, guides, runPython)
})
