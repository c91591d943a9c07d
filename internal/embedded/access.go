package embedded

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	mathrand "math/rand/v2"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
)

const (
	accessFile = "access.json"
	loopback   = "127.0.0.1"
	account    = "karmasim"

	// Ports come from below the range that kernels give to outgoing
	// connections, so a server's port tends to be free when it next starts.
	lowestPort = 15000
	portCount  = 17000
	// startTries is how often a server is started, since its port may be taken between the check and the start.
	startTries = 3
)

// access is how to reach a server. Only the holder of its lock writes it.
type access struct {
	Port     int    `json:"port"`
	User     string `json:"user"`
	Password string `json:"password"`
}

func (a access) address() string {
	return net.JoinHostPort(loopback, strconv.Itoa(a.Port))
}

func (a access) url(scheme string) *url.URL {
	return &url.URL{Scheme: scheme, User: url.UserPassword(a.User, a.Password), Host: a.address()}
}

func readAccess(dir string) (access, error) {
	path := filepath.Join(dir, accessFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return access{}, err
	}
	var a access
	if json.Unmarshal(data, &a) != nil || a.User == "" || a.Password == "" || a.Port < 1 || a.Port > 65535 {
		return access{}, fmt.Errorf("%s is damaged: it needs a port, a user and a password; repair or delete it", path)
	}
	return a, nil
}

// claimAccess returns the stored access with a port that is free now. It makes
// up credentials the first time, and moves the port only if it is taken.
func claimAccess(dir string) (access, error) {
	a, err := readAccess(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		a = access{User: account, Password: rand.Text()}
	case err != nil:
		return access{}, err
	case checkFree(a) == nil:
		return a, nil
	}
	for range 100 {
		a.Port = lowestPort + mathrand.IntN(portCount)
		if err = checkFree(a); err == nil {
			return a, writeAccess(dir, a)
		}
	}
	return access{}, fmt.Errorf("no free port on %s: %w", loopback, err)
}

func checkFree(a access) error {
	listener, err := net.Listen("tcp", a.address())
	if err != nil {
		return err
	}
	return listener.Close()
}

// writeAccess replaces the file in one step, so readers never see half of it.
func writeAccess(dir string, a access) error {
	path := filepath.Join(dir, accessFile)
	f, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if err := errors.Join(json.NewEncoder(f).Encode(a), f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}

// currentAccess returns the stored access, whose port may have moved, or fallback if that cannot be read.
func currentAccess(dir string, fallback access) access {
	if a, err := readAccess(dir); err == nil {
		return a
	}
	return fallback
}
