package pair

import (
	"context"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Differences implements block.Differencer.
func (l survival) Differences(ctx context.Context, nearby []block.Law) (block.Differences, error) {
	reflected := make([]block.Law, len(nearby))
	for i, law := range nearby {
		reflected[i] = Survival(law)
	}
	differences, err := block.DifferencesOf(ctx, l.Law, reflected...)
	return func(u []vec.Unit) (vec.V, []vec.V) { return differences(Flipped(u)) }, err
}
