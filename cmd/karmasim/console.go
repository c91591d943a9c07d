package main

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"github.com/schollz/progressbar/v3"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"karmasim/internal/output"
)

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// A console shares standard error between log lines and a progress bar.
type console struct {
	format, level choice

	mu   sync.Mutex
	bar  *progressbar.ProgressBar
	task *task // the long work that is going on, if any
}

func (c *console) declare(flags *pflag.FlagSet) {
	c.format = choice{"text", []string{"text", "json"}}
	c.level = choice{"info", []string{"debug", "info", "warn", "error"}}
	flags.Var(&c.format, "log-format", "text or json")
	flags.Var(&c.level, "log-level", "debug, info, warn or error")
}

func (c *console) logger() zerolog.Logger {
	var out io.Writer = c
	if c.format.value != "json" {
		out = zerolog.ConsoleWriter{
			Out:                 colouredLog{c},
			TimeFormat:          time.TimeOnly,
			NoColor:             !isTerminal(os.Stderr) || os.Getenv("NO_COLOR") != "",
			FormatPrepare:       showMessage,
			FormatFieldValue:    showValue,
			FormatErrFieldValue: showValue,
		}
	}
	level, _ := zerolog.ParseLevel(c.level.value) // every choice is a level
	return zerolog.New(out).Level(level).With().Timestamp().Logger()
}

// credentials matches the user and password of a URL. An error may quote a URL that was given in the wrong place.
var credentials = regexp.MustCompile(`\b(nats|tls|wss?|https?|postgres|postgresql)://\S*@`)

// fail prints the error that ends the process.
func (c *console) fail(err error) {
	// An error in the command line may have stopped the parser before --log-format, so parse that flag again.
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.ParseErrorsAllowlist.UnknownFlags = true
	flags.SetOutput(io.Discard)
	flags.Var(&c.format, "log-format", "")
	bindEnvironment(flags)
	_ = flags.Parse(os.Args[1:])
	_ = readEnvironment(flags)

	message := credentials.ReplaceAllString(err.Error(), "$1://")
	if c.format.value == "json" {
		logger := c.logger()
		logger.Error().Msg(message)
		return
	}
	fmt.Fprintln(c, "karmasim:", message)
}

// Write prints whole lines or sentences, with any control characters as text.
func (c *console) Write(text []byte) (int, error) {
	_, err := colouredLog{c}.Write([]byte(output.Visible(string(text))))
	if err != nil {
		return 0, err
	}
	return len(text), nil
}

// A colouredLog writes to the console, but keeps escapes. Its lines pass through showMessage and showValue first.
type colouredLog struct{ console *console }

func (l colouredLog) Write(line []byte) (int, error) {
	c := l.console
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear()
	}
	return os.Stderr.Write(line)
}

func showMessage(event map[string]any) error {
	message, ok := event[zerolog.MessageFieldName].(string)
	if ok {
		event[zerolog.MessageFieldName] = output.Visible(message)
	}
	return nil
}

func showValue(value any) string { return output.Visible(fmt.Sprintf("%s", value)) }
