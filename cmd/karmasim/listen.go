package main

import (
	"context"
	"fmt"

	"github.com/spf13/pflag"

	"karmasim/internal/feed"
	"karmasim/internal/web"
)

const usualAddress = "127.0.0.1:8080"

// listening holds the flags of the commands that can serve HTTP.
type listening struct{ address, token string }

func (l *listening) declareAddress(flags *pflag.FlagSet) {
	flags.StringVar(&l.address, "listen", "", "take live demand over HTTP on this `address`, as in :8080")
}

func (l *listening) declareToken(flags *pflag.FlagSet) {
	flags.StringVar(&l.token, "token", "", "the `secret` that HTTP requests must send; needed beyond loopback")
}

// open returns nil if no address was given.
func (l *listening) open() (*web.Server, error) {
	if l.address == "" {
		return nil, nil
	}
	server, err := web.Listen(l.address, l.token)
	if err != nil {
		return nil, fmt.Errorf("--listen %s: %w", l.address, err)
	}
	return server, nil
}

// openAnyway listens on usualAddress if none was given, or any free port if that is in use.
func (l *listening) openAnyway() (*web.Server, error) {
	if l.address != "" {
		return l.open()
	}
	if server, err := web.Listen(usualAddress, l.token); err == nil {
		return server, nil
	}
	return web.Listen(":0", l.token)
}

// webService should come first among a command's services, so that a bad address is refused at once.
func (a *app) webService(flags *pflag.FlagSet) opener {
	var l listening
	l.declareAddress(flags)
	l.declareToken(flags)
	return func(ctx context.Context, _ *web.Monitor) (service, error) {
		server, err := l.open()
		if server == nil {
			return nil, err
		}
		log, err := a.Log(ctx)
		if err != nil {
			server.Close()
			return nil, err
		}
		feed.Mount(server.Mux, log)
		return func(ctx context.Context) error { return server.Serve(ctx, a.Logger) }, nil
	}
}
