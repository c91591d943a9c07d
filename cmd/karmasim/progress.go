package main

import (
	"fmt"
	"math"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
)

// Where there is no terminal for a bar, long work is logged this often.
const logProgressEvery = 10 * time.Second

// unknownTotal is the total of a task whose steps cannot be counted. The bar shows it as a spinner.
const unknownTotal = -1

// A task is the progress of some long work, in steps.
type task struct {
	done, total int
	part        float64 // of the step after those done
	text        string  // what a step is, and how it goes
	waits       bool    // it mostly waits for input, so its pace means nothing

	showsBar bool
	began    time.Time
	first    int // the steps that were done when it began
	ticker   *time.Timer
}

// remaining estimates the time left from the pace so far, or returns "".
func (t *task) remaining(now time.Time) string {
	taken, steps := now.Sub(t.began), float64(t.done-t.first)+t.part
	if t.waits || t.total < 0 || steps <= 0 || taken < 2*time.Second {
		return ""
	}
	left := time.Duration(float64(taken) * (float64(t.total-t.done) - t.part) / steps)
	return fmt.Sprintf(", about %v left", max(left, time.Second).Round(time.Second))
}

// progress shows a bar on a terminal, and elsewhere logs a line now and then.
func (c *console) progress(done, total int, text string) {
	c.update(func(t *task) {
		if t.text == "" {
			t.first = done
		}
		t.done, t.total = done, total
		t.text, t.part = text, 0
	})
}

// busy shows work whose steps cannot be counted.
func (c *console) busy(text string) { c.progress(0, unknownTotal, text) }

// fraction returns a function that shows a fraction of some work as so many of 100 steps.
func (c *console) fraction(text string) func(float64) {
	return func(done float64) {
		steps, part := math.Modf(100 * done)
		c.progress(int(steps), 100, text)
		c.withinStep(part)
	}
}

// withinStep adds how far the current step has got.
func (c *console) withinStep(fraction float64) { c.update(func(t *task) { t.part = fraction }) }

// waitsForInput marks the task as one whose pace is not worth reporting.
func (c *console) waitsForInput() { c.update(func(t *task) { t.waits = true }) }

func (c *console) update(change func(*task)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.task == nil {
		t := &task{began: time.Now(), showsBar: isTerminal(os.Stderr) && c.format.value != "json"}
		t.ticker = time.AfterFunc(logProgressEvery, func() { c.logProgress(t) })
		c.task = t
	}
	t := c.task
	change(t)
	if !t.showsBar {
		return
	}
	if c.bar == nil || t.total > 0 && c.bar.GetMax() != t.total {
		c.bar = progressbar.NewOptions(t.total,
			progressbar.OptionSetWriter(os.Stderr),
			progressbar.OptionSetWidth(16),
			progressbar.OptionShowCount(),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionThrottle(80*time.Millisecond),
			progressbar.OptionClearOnFinish(),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd(),
			progressbar.OptionSetSpinnerChangeInterval(0))
	}
	c.bar.Describe(t.text + t.remaining(time.Now()))
	_ = c.bar.Set(t.done)
}

func (c *console) logProgress(t *task) {
	c.mu.Lock()
	line, wanted := t.text, c.task == t && !t.showsBar && !t.waits
	if t.total >= 0 {
		line = fmt.Sprintf("%d of %d %s%s", t.done, t.total, t.text, t.remaining(time.Now()))
	}
	if wanted {
		t.ticker.Reset(logProgressEvery)
	}
	c.mu.Unlock()
	if logger := c.logger(); wanted {
		logger.Info().Msg("working: " + line)
	}
}

func (c *console) endProgress() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.task != nil {
		c.task.ticker.Stop()
	}
	if c.bar != nil {
		_ = c.bar.Clear()
	}
	c.task, c.bar = nil, nil
}
