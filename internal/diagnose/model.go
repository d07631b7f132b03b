package diagnose

import (
	"context"
	"errors"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/table"
)

func (s *study) sample(ctx context.Context, seed uint64) ([][]float64, error) {
	t, err := copula.Draw(ctx, s.model, s.n, copula.Options{Seed: seed})
	if err != nil {
		return nil, err
	}
	_, columns := table.Numeric(t)
	return columns, nil
}

// residuals gives the Rosenblatt transform of u, or else the reason why there is none.
func (s *study) residuals(ctx context.Context, u [][]float64) (columns [][]float64, reason string) {
	t, err := table.New(s.names, u)
	if err == nil {
		t, err = copula.Rosenblatt(ctx, s.model, t)
	}
	switch {
	case errors.Is(err, copula.ErrNoRosenblatt):
		return nil, "This kind of model has no Rosenblatt transform."
	case err != nil:
		return nil, "The transform fails: " + err.Error() + "."
	}
	_, columns = table.Numeric(t)
	return columns, ""
}
