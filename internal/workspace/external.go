package workspace

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/nats-io/nats.go"

	"karmasim/internal/retry"
	"karmasim/internal/store"
)

// Check refuses settings that cannot work, before any server is opened.
func (w *Workspace) Check() error {
	switch {
	case w.Replicas < 1 || w.Replicas > 5:
		return fmt.Errorf("--replicas %d: JetStream keeps 1 to 5", w.Replicas)
	case w.NATS == "" && w.Replicas > 1:
		return errors.New("--replicas needs a cluster: name its servers with --nats")
	case w.NATS == "" && w.NATSFiles != NATSFiles{}:
		return errors.New("--nats-creds, --nats-ca, --nats-cert and --nats-key are for an external server: " +
			"name it with --nats")
	case (w.NATSFiles.Cert == "") != (w.NATSFiles.Key == ""):
		return errors.New("give --nats-cert and --nats-key together")
	case w.NATS != "" && !validNATS(w.NATS):
		return errors.New("--nats: the URL is not of the form nats://user:password@host:port; " +
			"percent-encode special characters")
	case hasAtAfterHost(w.Postgres):
		return errors.New("--postgres: the URL has an @ after its host: " +
			"percent-encode special characters in the password and the database")
	}
	return nil
}

// hasAtAfterHost detects a password with an unescaped /, ? or #. Parts of such a password would be parsed as the
// host and path, and would show in error messages.
func hasAtAfterHost(address string) bool {
	_, rest, _ := strings.Cut(address, "://")
	end := strings.IndexAny(rest, "/?#")
	if end < 0 {
		return false
	}
	tail := rest[end:]
	if path, query, ok := strings.Cut(tail, "?"); ok {
		key, _, _ := strings.Cut(query, "=") // an option's value may hold an @
		tail = path + key
	}
	return strings.Contains(tail, "@")
}

func validNATS(list string) bool {
	for i, address := range strings.Split(strings.TrimSuffix(list, ","), ",") {
		address = strings.TrimSpace(address)
		if !strings.Contains(address, "://") {
			if i > 0 && strings.Contains(address, "@") {
				return false // the rest of a password with a bare comma
			}
			address = "nats://" + address
		}
		u, err := url.Parse(address)
		if err != nil || u.Hostname() == "" || hasAtAfterHost(address) ||
			!slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) {
			return false
		}
		if _, err := strconv.ParseUint(u.Port(), 10, 16); err != nil && u.Port() != "" {
			return false
		}
	}
	return true
}

// hosts returns a list of URLs without their credentials.
func hosts(urls string) string {
	list := strings.Split(urls, ",")
	for i, u := range list {
		list[i] = u[strings.LastIndex(u, "@")+1:]
	}
	return strings.Join(list, ",")
}

// NATSFiles are the paths of what an external NATS server may ask for. Each is optional.
type NATSFiles struct {
	Creds     string // a user's JWT and seed
	CA        string // the authority that signed the server's certificate
	Cert, Key string // the client's certificate
}

func (f NATSFiles) options() (options []nats.Option) {
	if f.Creds != "" {
		options = append(options, nats.UserCredentials(f.Creds))
	}
	if f.CA != "" {
		options = append(options, nats.RootCAs(f.CA))
	}
	if f.Cert != "" {
		options = append(options, nats.ClientCert(f.Cert, f.Key))
	}
	return options
}

func (w *Workspace) dialNATS(ctx context.Context, report nats.Option) (conn *nats.Conn, err error) {
	options := append(w.NATSFiles.options(), report, nats.Name("karmasim"), nats.MaxReconnects(-1),
		nats.ReconnectWait(100*time.Millisecond), nats.PingInterval(10*time.Second))
	if w.WaitForServers { // log outages, which an idle service would not otherwise notice
		options = append(options,
			nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
				if err != nil {
					w.Logger.Warn().Err(err).Msg("lost the connection to NATS; reconnecting")
				}
			}),
			nats.ReconnectHandler(func(*nats.Conn) { w.Logger.Info().Msg("connected to NATS again") }))
	}
	err = w.await(ctx, "connecting to NATS at "+hosts(w.NATS), func() (err error) {
		conn, err = nats.Connect(w.NATS, options...)
		return err
	})
	if _, ok := errors.AsType[*url.Error](err); ok {
		err = errors.New("the URL is not of the form nats://user:password@host:port")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot connect to NATS at %s: %w; check --nats, and the credentials and certificates",
			hosts(w.NATS), err)
	}
	return conn, nil
}

// await calls connect once or, if WaitForServers is set, until the server is up.
func (w *Workspace) await(ctx context.Context, what string, connect func() error) error {
	return retry.Do(ctx, w.Logger, what, func(err error) bool { return w.WaitForServers && isServerDown(err) }, connect)
}

// isServerDown reports whether a server is absent or starting, as opposed to refusing the connection.
func isServerDown(err error) bool {
	if _, ok := errors.AsType[*pgconn.PgError](err); ok {
		return store.Transient(err)
	}
	if errors.Is(err, nats.ErrTLS) {
		return false
	}
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return op.Op != "remote error" // a TLS alert
	}
	_, unnamed := errors.AsType[*net.DNSError](err) // a container has no name until it runs
	return unnamed || slices.ContainsFunc([]error{
		nats.ErrNoServers, nats.ErrTimeout, io.EOF, io.ErrUnexpectedEOF, context.DeadlineExceeded,
		os.ErrDeadlineExceeded,
	}, func(away error) bool { return errors.Is(err, away) })
}

// TakesConnections reports whether anything listens at a server's URL.
func TakesConnections(address string) bool {
	u, err := url.Parse(address)
	if err != nil {
		return false
	}
	conn, err := net.DialTimeout("tcp", u.Host, time.Second)
	return err == nil && conn.Close() == nil
}
