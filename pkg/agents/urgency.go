package agents

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The distributions of urgency.
const (
	Uniform   = "uniform"
	Lognormal = "lognormal"
	Discrete  = "discrete"
)

// Urgency is the distribution of a traveller's urgency on a day. Values are 0
// or more and their mean is above 0.
type Urgency struct {
	Distribution string `json:"distribution"`

	// Uniform: Min ≤ Max.
	Min float64 `json:"min,omitempty"`
	Max float64 `json:"max,omitempty"`

	// Lognormal: the mean and standard deviation of urgency itself, not of its logarithm.
	Mean float64 `json:"mean,omitempty"`
	SD   float64 `json:"sd,omitempty"`

	// Discrete: Weights are relative, one for each value.
	Values  []float64 `json:"values,omitempty"`
	Weights []float64 `json:"weights,omitempty"`
}

// Expected returns the mean urgency.
func (u Urgency) Expected() float64 {
	switch u.Distribution {
	case Lognormal:
		return u.Mean
	case Discrete:
		return floats.Dot(u.Values, u.Weights) / floats.Sum(u.Weights)
	default:
		return (u.Min + u.Max) / 2
	}
}

// Below returns the function that gives the chance of an urgency less than its argument.
func (u Urgency) Below() func(float64) float64 {
	switch {
	case u.Distribution == Discrete:
		total := floats.Sum(u.Weights)
		return func(s float64) float64 {
			weight := 0.0
			for i, v := range u.Values {
				if v < s {
					weight += u.Weights[i]
				}
			}
			return weight / total
		}
	case u.Distribution == Lognormal && u.SD > 0:
		mu, sigma := u.logMoments()
		return func(s float64) float64 { return math.Erfc((mu-math.Log(s))/(sigma*math.Sqrt2)) / 2 }
	case u.Distribution != Lognormal && u.Min < u.Max:
		return func(s float64) float64 { return min(max((s-u.Min)/(u.Max-u.Min), 0), 1) }
	default:
		return Urgency{Distribution: Discrete, Values: []float64{u.Expected()}, Weights: []float64{1}}.Below()
	}
}

// sampler returns the function that turns a uniform draw in (0, 1) into an urgency,
// or nil if urgency is uniform too.
func (u Urgency) sampler() func(float64) float64 {
	switch u.Distribution {
	case Lognormal:
		mu, sigma := u.logMoments()
		return func(q float64) float64 { return math.Exp(mu + sigma*math.Sqrt2*math.Erfinv(2*q-1)) }
	case Discrete:
		upTo := floats.CumSum(make([]float64, len(u.Weights)), u.Weights)
		return func(q float64) float64 {
			q *= upTo[len(upTo)-1]
			i := 0
			for i < len(upTo)-1 && q >= upTo[i] {
				i++
			}
			return u.Values[i]
		}
	default:
		return nil
	}
}

func (u Urgency) logMoments() (mu, sigma float64) {
	variance := math.Log1p(u.SD * u.SD / (u.Mean * u.Mean))
	return math.Log(u.Mean) - variance/2, math.Sqrt(variance)
}
