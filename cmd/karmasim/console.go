package main

import (
	"os"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// A console shares standard error between log lines and a progress bar.
type console struct {
	mu  sync.Mutex
	bar *progressbar.ProgressBar
}

func (c *console) logger() zerolog.Logger {
	out := zerolog.ConsoleWriter{Out: c, TimeFormat: time.TimeOnly, NoColor: !isTerminal(os.Stderr) || os.Getenv("NO_COLOR") != ""}
	return zerolog.New(out).Level(zerolog.InfoLevel).With().Timestamp().Logger()
}

func (c *console) Write(line []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear()
	}
	return os.Stderr.Write(line)
}

// progress shows a bar on a terminal. A total of −1 is unknown.
func (c *console) progress(done, total int, text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar == nil {
		if !isTerminal(os.Stderr) {
			return
		}
		c.bar = progressbar.NewOptions(total,
			progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetWidth(24), progressbar.OptionShowCount(),
			progressbar.OptionThrottle(80*time.Millisecond), progressbar.OptionClearOnFinish(),
			progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	c.bar.Describe(text)
	_ = c.bar.Set(done)
}

func (c *console) endProgress() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear()
		c.bar = nil
	}
}
