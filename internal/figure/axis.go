package figure

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// An axis spans its data, unless it has limits.
type axis struct {
	label    string
	percent  bool
	log      bool      // of percentages, from logFloor up
	whole    bool      // ticks only at integers
	zero     bool      // reaches 0
	start    time.Time // the date of day 1, if the values are days with dates
	bin      int       // if the values are days, how many of them a point stands for
	names    []string  // of the values 0, -1, -2 and so on
	step     float64   // between ticks; 0 suits the length
	min, max float64
}

// logFloor is the power of ten at which a logarithmic axis ends, 0.001%. Smaller values are drawn there.
const logFloor = -5

// logarithms returns the values to draw on a logarithmic axis. plot.LogScale would leave a hole above a labelled
// axis.
func logarithms(values []float64) []float64 {
	logs := make([]float64, len(values))
	for i, v := range values {
		logs[i] = max(math.Log10(max(v, 0)), logFloor)
	}
	return logs
}

// apply sets an axis up for some values and a length on the page, with ticks about spacing apart.
func (a axis) apply(to *plot.Axis, values []float64, length, spacing vg.Length) {
	lo, hi := a.limits(values)
	var ticks []plot.Tick
	switch most := max(2, float64(length/spacing)); {
	case a.names != nil:
		for i, name := range a.names {
			ticks = append(ticks, plot.Tick{Value: float64(-i), Label: name})
		}
	case a.log:
		for e := lo; e <= hi; e++ {
			ticks = append(ticks, plot.Tick{Value: e, Label: a.write(math.Pow(10, e), math.Pow(10, e))})
		}
		if lo == logFloor {
			ticks[0].Label = "≤" + ticks[0].Label
		}
	case !a.start.IsZero():
		ticks = a.dates(lo, hi, most)
	default:
		step := cmp.Or(a.step, roundStep((hi-lo)/most))
		if a.whole {
			step = max(step, 1)
		}
		for i := math.Ceil(lo/step - 1e-9); i*step <= hi+step*1e-9; i++ {
			ticks = append(ticks, plot.Tick{Value: min(max(i*step, lo), hi), Label: a.write(i*step, step)})
		}
	}
	to.Min, to.Max, to.Tick.Marker = lo, hi, plot.ConstantTicks(ticks)
	to.Label.Text, to.Label.TextStyle.Font, to.Label.TextStyle.Color, to.Label.Padding = a.label, sans, ink, 4
	to.Tick.Label.Font, to.Tick.Label.Color = small, grey
	to.Color, to.Tick.Color, to.Tick.Length, to.Padding = faint(grey, 0.6), faint(grey, 0.6), 3, 0
}

func (a axis) limits(values []float64) (lo, hi float64) {
	if a.min < a.max {
		return a.min, a.max
	}
	if a.zero || len(values) == 0 {
		values = append(values, 0)
	}
	lo, hi = slices.Min(values), slices.Max(values)
	if a.log {
		return math.Floor(lo), max(hi+0.2, math.Floor(lo)+1)
	}
	margin := 0.06 * (hi - lo) // keeps the extreme points off the frame
	if margin < 1e-9*max(1, math.Abs(hi)) {
		margin = max(1, math.Abs(hi)/10)
		if a.percent {
			margin /= 100
		}
	}
	if a.zero && lo == 0 {
		return 0, hi + margin
	}
	return lo - margin, hi + margin
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that is at least x. These are the "nice numbers"
// of Heckbert, "Nice Numbers for Graph Labels", Graphics Gems (1990).
func roundStep(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x)))
	for _, m := range []float64{1, 2, 5} {
		if m*unit >= x*(1-1e-9) {
			return m * unit
		}
	}
	return 10 * unit
}

// write formats a tick label with as many decimals as the step between ticks needs.
func (a axis) write(value, step float64) string {
	unit := ""
	if a.percent {
		value, step, unit = 100*value, 100*step, "%"
	}
	if value == 0 {
		return "0" + unit
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	return message.NewPrinter(language.English).Sprintf("%."+strconv.Itoa(decimals)+"f", value) + unit
}

// dates puts ticks on days, Mondays, or the first days of months or years.
func (a axis) dates(lo, hi, most float64) (ticks []plot.Tick) {
	apart := (hi - lo) / most
	for day := int(math.Ceil(lo)); float64(day) <= hi; day++ {
		date, layout, on := a.start.AddDate(0, 0, day-1), "2 Jan", false
		switch {
		case apart <= 4:
			on = (day-1)%int(math.Ceil(apart)) == 0
		case apart <= 21:
			on = date.Weekday() == time.Monday && (day-1)/7%int(math.Ceil(apart/7)) == 0
		case apart <= 183:
			months := []int{1, 2, 3, 4, 6, 6}[int(apart/31)]
			on, layout = date.Day() == 1 && int(date.Month()-1)%months == 0, "Jan 2006"
		default:
			on, layout = date.YearDay() == 1 && date.Year()%int(max(1, roundStep(apart/366))) == 0, "2006"
		}
		if on {
			ticks = append(ticks, plot.Tick{Value: float64(day),
				Label: date.Format(layout) + "\nday " + strconv.Itoa(day)})
		}
	}
	return ticks
}
