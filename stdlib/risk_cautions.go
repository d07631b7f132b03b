package stdlib

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/stream/risk"
)

// fewTailRows is too few for any figure of a level.
const fewTailRows = 30

// cautions says where the figures or their errors should not be trusted.
func (job riskJob) cautions(r *risk.Result) (texts []string) {
	var levels []risk.Level
	for _, level := range r.Levels {
		if level.VaR.Doubt == risk.UnevenWeights {
			texts = append(texts, unevenWeights(fmt.Sprint("beyond the level ", level.Level), level.TailRows))
		} else if level.TailRows < fewTailRows {
			texts = append(texts, fmt.Sprintf("only about %s beyond the level %v, so its figures and their errors are rough",
				table.Count(int(math.Round(level.TailRows)), "row"), level.Level))
		} else if levels = append(levels, level); level.Gap && len(level.Contributions) > 1 {
			texts = append(texts, fmt.Sprintf("the level %v lies at a gap in the losses, so var may be as low as var_low; es_se allows for that, "+
				"but the errors of the contributions do not; use more rows", level.Level))
		}
	}
	if r.SD == 0 {
		return append(texts, "every row has the same loss, so the errors are 0; if other losses can occur, use more rows")
	}
	known := job.heavyMargin(r)
	if known != "" {
		texts = append(texts, known)
	} else if heavy := job.doubted(r, levels, risk.HeavyTail); heavy != "" {
		texts = append(texts, fmt.Sprintf("the largest rows show a tail so heavy that the standard errors of %s are likely too small, "+
			"and the figures too low in size; var_low and var_high still hold", heavy))
	}
	if few := job.doubted(r, levels, risk.FewRows); few != "" {
		texts = append(texts, fmt.Sprintf("only a few rows carry %s, so those standard errors may be too small; use more rows", few))
	}
	return texts
}

func unevenWeights(where string, effective float64) string {
	return fmt.Sprintf("the weights of the rows %s are too few or too uneven to trust (they are worth %s), so the figures may be "+
		"too low by more than their errors; use more rows, and compare seeds", where, table.Count(int(math.Round(effective)), "row"))
}

// doubted names the figures that have a doubt, or is empty.
func (job riskJob) doubted(r *risk.Result, levels []risk.Level, doubt risk.Doubt) string {
	var figures, shortfalls, parts []string
	if r.Mean.Doubt == doubt {
		figures = append(figures, "the mean")
	}
	for _, level := range levels {
		if level.ES.Doubt == doubt {
			shortfalls = append(shortfalls, fmt.Sprint(level.Level))
		}
	}
	if shortfalls != nil {
		figures = append(figures, "es at "+strings.Join(shortfalls, ", "))
	}
	for j, name := range job.partNames() {
		// One part alone is the loss.
		if len(r.Means) > 1 && slices.ContainsFunc(levels, func(l risk.Level) bool { return l.Contributions[j].Doubt == doubt }) {
			parts = append(parts, name)
		}
	}
	if parts != nil {
		figures = append(figures, "the contributions of "+suggest.List(parts))
	}
	return strings.Join(figures, " and ")
}

func (job riskJob) partNames() []string {
	if job.groups == nil {
		return job.rows.Names()
	}
	return job.groups
}

// heavyMargin names the heaviest margin if that is known to have no finite variance.
func (job riskJob) heavyMargin(r *risk.Result) string {
	if job.sample == nil {
		return ""
	}
	heaviest, power := 0, 0.0
	for j, m := range marginsWithin(job.sample.Model) {
		law, _ := univariate.Margin(m).Law()
		part := j
		if job.groups != nil {
			part = job.options.Groups[j]
		}
		if own := max(law.LowerPower, law.UpperPower); own > power && job.options.Weights[j] != 0 && r.Means[part].Error > 0 {
			heaviest, power = j, own
		}
	}
	switch name := job.rows.Names()[heaviest]; {
	case power >= 1:
		return fmt.Sprintf("the margin of %s has no finite mean, so the mean and the expected shortfall may not exist, "+
			"whatever these rows give; the value at risk is sound", name)
	case power >= 0.5:
		return fmt.Sprintf("the margin of %s has no finite variance, so the errors of the mean and the expected shortfall "+
			"are too small; those of the value at risk are sound", name)
	}
	return ""
}
