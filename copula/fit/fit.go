// Package fit estimates the free parameters of copulas, margins and joint models, selects models from data, and tests
// and compares the results.
//
//	model, err := family.Must(family.New("gumbel")).Over("loss", "alae")
//	result, err := fit.Fit(ctx, model, data, fit.Options{})
//	errors, err := result.StandardErrors(ctx)
//
// No result depends on the number of threads, and no estimate on the order of the rows. The zero value of each
// struct of settings is a sound default; name their fields, since later releases may add some.
package fit

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"sync"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/margin"
	"gonum.org/v1/gonum/mat"
)

// A Method is a way to estimate the parameters of a copula.
type Method int

const (
	// Likelihood maximises the likelihood over all parameters at once. Vines and Kendall models start from the
	// Sequential estimate, and stay there if they are large or their density is simulated, as Result.Method then says.
	Likelihood Method = iota
	// Sequential maximises the likelihood of one edge of a vine, or one cluster of a Kendall model, at a time.
	Sequential
	// InverseTau matches Kendall's τ, and leaves to the likelihood only the parameters that τ cannot set.
	InverseTau
)

// Margins says how the data become the probabilities to which a copula is fitted.
type Margins int

const (
	// Ranks takes rank/(n + 1) in each column, so that a wrong margin cannot harm the copula.
	Ranks Margins = iota
	// Uniform takes the data as they are, strictly inside (0, 1). It is not for joint models.
	Uniform
	// Fitted puts the data through the fitted margins of a joint model: inference functions for margins, or IFM.
	Fitted
	// Joint goes on from there to maximise one likelihood over the margins and the copula.
	Joint
)

// Options says how to fit. The zero value is maximum pseudo-likelihood.
type Options struct {
	Method  Method
	Margins Margins
	// CommonRho gives a Gaussian or t family with a free rho one correlation for all its pairs, not one for each.
	CommonRho bool
	Ties      Ties
	// Rows, unless nil, has the weights of the rows and what is censored or missing in them.
	Rows *Rows
}

func (o Options) validate(joint bool) error {
	switch {
	case o.Method < Likelihood || o.Method > InverseTau:
		return fmt.Errorf("there is no Method %d; use Likelihood, Sequential or InverseTau", o.Method)
	case o.Margins < Ranks || o.Margins > Joint:
		return fmt.Errorf("there are no Margins %d; use Ranks, Uniform, Fitted or Joint", o.Margins)
	case o.Ties < AutoTies || o.Ties > IntervalTies:
		return fmt.Errorf("there are no Ties %d; use AutoTies, AverageTies or IntervalTies", o.Ties)
	case o.Margins == Joint && !joint:
		return errors.New(`margins = "joint" is for fitting a joint model, and there are no margins to fit here; with_margins adds them`)
	case o.Margins == Joint && o.Method != Likelihood:
		return errors.New(`margins = "joint" maximises one likelihood over all the parameters; leave the method out`)
	case o.Margins == Uniform && joint:
		return errors.New(`margins = "uniform" takes the data as probabilities, but a joint model has margins of its own; ` +
			`margins = "fitted" fits its copula to the probabilities that they give`)
	case o.Margins == Fitted && !joint:
		return errors.New(`margins = "fitted" is for fitting a joint model, and there are no margins to fit here; ` +
			`leave it out to fit to the ranks`)
	}
	return nil
}

// A Parameter is a free parameter with its estimate. Beyond those of a flat model or a margin alone, its name says
// where it belongs, as in "theta[a, b | c]".
type Parameter struct {
	Name     string
	Estimate float64
}

// A Result is a fitted copula, joint model or margin. Only this package's functions make one, and its fields must not
// be changed.
type Result struct {
	// Model has no free parameter. It is nil after the function Margin, which sets the field Margin instead.
	Model  copula.Model
	Margin margin.Margin
	// Margins and Copula are the fits of the parts of a joint model, and otherwise nil.
	Margins []*Result
	Copula  *Result

	// Parameters lists what was estimated, in the order of the model's declaration, with margins first.
	Parameters       []Parameter
	LogLik, AIC, BIC float64
	Rows             int
	// Method says in words what was done.
	Method string
	// Warnings tell of estimates at a bound, a likelihood without bound, a repaired matrix, a search that did not
	// converge, or standard errors that are too rough for an interval.
	Warnings []string
	// Notes tell of ties that AutoTies took as intervals, and of a log-likelihood that is approximate over intervals.
	Notes []string
	// Candidates lists what a selection of a family, a nest or a Kendall model weighed, best first by Criterion.
	Candidates []Candidate
	Criterion  Criterion
	// EffectiveParameters is the number that the estimated densities of tll stand for. The criteria count it beside Parameters.
	EffectiveParameters float64

	// unbounded is set if the estimates follow a likelihood that has no bound.
	unbounded bool
	// One of these three says how to fit again.
	ofCopula *copulaFit
	ofMargin *marginFit
	ofJoint  *jointFit

	mu     sync.Mutex
	errors *copula.Values
	// covariance is set where the fit itself has yielded it.
	covariance *mat.SymDense
}

type copulaFit struct {
	template copula.Model // with the parameters free
	data     *observations
	options  Options // with the method that ran
	// whole is the joint fit whose margins gave the data, if any did.
	whole *Result
	// terms has the log-likelihood of each sorted row, if it is over intervals and so too dear to find again.
	terms []float64
}

func (r *Result) validate() error {
	if r == nil || r.ofCopula == nil && r.ofMargin == nil && r.ofJoint == nil {
		return errors.New("the Result is empty; Fit, Margin or a selection makes one")
	}
	return nil
}

// setLogLik sets the criteria too, from the parameters and rows.
func (r *Result) setLogLik(logLik float64) {
	r.LogLik = logLik
	r.AIC, r.BIC = r.score(AIC), r.score(BIC)
}

// Fit estimates the free parameters of a model from the columns of data that have its variables' names. The margins of
// a joint model are fitted first, each as by Margin, and then its copula.
func Fit(ctx context.Context, model copula.Model, data *copula.Table, options Options) (*Result, error) {
	return catch(ctx, func() *Result {
		check(validateModel(model))
		check(validateData(data))
		joint, isJoint := model.(*copula.Joint)
		if check(options.validate(isJoint)); isJoint {
			return fitJoint(ctx, joint, data, options)
		}
		return newEstimator(ctx, options).fitCopula(model, data)
	})
}

func (e *estimator) fitCopula(model copula.Model, data *copula.Table) *Result {
	o := observe(e.ctx, data, model.Variables(), e.Options)
	e.allowForIntervals(o)
	return e.result(model, e.estimate(model, o), o)
}

func validateModel(m copula.Model) error {
	if v := reflect.Indirect(reflect.ValueOf(m)); !v.IsValid() || v.IsZero() {
		return errors.New("the model is empty; make one with a family's Over, nest.New, vine.New, kendall.New or copula.NewJoint")
	}
	return nil
}

func validateData(data *copula.Table) error {
	if data == nil {
		return errors.New("the data are nil; copula.NewTable makes a table")
	}
	return nil
}
