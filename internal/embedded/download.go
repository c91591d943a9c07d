package embedded

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	embeddedpostgres "github.com/fergusstrange/embedded-postgres/v2"
	"github.com/rs/zerolog"
)

const (
	downloadVariable = "KARMASIM_PG_DOWNLOAD_URL"
	// connectTimeout is short so that an offline machine fails soon, although the download is tried three times.
	connectTimeout = 2 * time.Second
	// dialTimeout includes the name's look-up. A resolver takes 5 seconds to pass over a dead name server.
	dialTimeout = 15 * time.Second
)

// downloadable maps a cluster's major version, 0 for a new one, to a release.
var downloadable = map[int]embeddedpostgres.PostgresVersion{
	0:  embeddedpostgres.V17,
	15: embeddedpostgres.V15,
	16: embeddedpostgres.V16,
	17: embeddedpostgres.V17,
	18: embeddedpostgres.V18,
}

func cacheFolder() (string, error) {
	if os.Geteuid() == 0 {
		// The account that runs Postgres for root cannot see into root's home.
		return "/var/cache/karmasim", nil
	}
	dir, err := os.UserCacheDir()
	return filepath.Join(dir, "karmasim"), err
}

// download returns the folder of binaries in the cache, fetching them if they
// are not there. The provider checks them against a pinned SHA-256.
func download(ctx context.Context, cache string, major int, log zerolog.Logger) (string, error) {
	version, ok := downloadable[major]
	if !ok {
		return "", fmt.Errorf("version %d cannot be downloaded", major)
	}
	request := embeddedpostgres.BinaryRequest{Version: version, GOOS: runtime.GOOS, GOARCH: runtime.GOARCH}
	provider := embeddedpostgres.DownloadProvider{CacheDir: cache, Offline: true}
	installation, err := provider.Acquire(ctx, request)
	if err != nil {
		source := os.Getenv(downloadVariable)
		if source == "off" {
			return "", fmt.Errorf("%s is off", downloadVariable)
		}
		log.Info().Str("version", string(version)).Str("into", cache).Msg("downloading Postgres")
		transport := &http.Transport{
			Proxy:                 http.ProxyFromEnvironment,
			DialContext:           dialer(net.DefaultResolver, connectTimeout),
			TLSHandshakeTimeout:   2 * connectTimeout,
			ResponseHeaderTimeout: 5 * connectTimeout,
		}
		defer transport.CloseIdleConnections()
		provider.Offline, provider.BaseURL = false, source
		provider.Client = &http.Client{Transport: transport, Timeout: 2 * serverTimeout}
		if installation, err = provider.Acquire(ctx, request); err != nil {
			return "", err
		}
	}
	// The lease guards only against pruning, which nothing does to this cache.
	if err := installation.Release(); err != nil {
		return "", err
	}
	if os.Geteuid() == 0 {
		err = makeReadable(cache)
	}
	return filepath.Join(installation.Dir, "bin"), err
}

// dialer returns a dial function whose limit counts from when the host's name has been looked up.
func dialer(
	resolver *net.Resolver, limit time.Duration,
) func(ctx context.Context, network, address string) (net.Conn, error) {
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		ctx, cancel := context.WithCancelCause(ctx)
		defer cancel(nil)
		timer := time.AfterFunc(time.Hour, func() {
			cancel(fmt.Errorf("%s takes no connection within %v", address, limit))
		})
		defer timer.Stop()
		d := net.Dialer{Resolver: resolver, Timeout: dialTimeout}
		d.Control = func(string, string, syscall.RawConn) error { // called just before each attempt to connect
			timer.Reset(limit)
			return nil
		}
		conn, err := d.DialContext(ctx, network, address)
		if err != nil && ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		return conn, err
	}
}

// checkDownloaded is checkBinaries, but also says which systems the download is built for.
func checkDownloaded(ctx context.Context, bin string, major int) error {
	err := checkBinaries(ctx, bin, major)
	if errors.Is(err, errCannotRun) {
		return fmt.Errorf("the downloaded %w: it needs glibc 2.36, musl 1.2.4 or macOS 15, or later", err)
	}
	return err
}

// makeReadable lets every account read and run what the cache's owner can.
func makeReadable(cache string) error {
	return filepath.WalkDir(cache, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Type() == fs.ModeSymlink {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		mode := info.Mode().Perm()
		if open := mode | mode&0o500>>3 | mode&0o500>>6; open != mode {
			return os.Chmod(path, open)
		}
		return nil
	})
}
