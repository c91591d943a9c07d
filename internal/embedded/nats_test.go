//go:build unix

package embedded

import (
	"context"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"
)

func openNATS(t *testing.T, dir string) *NATS {
	t.Helper()
	n := must(OpenNATS(t.Context(), dir, zerolog.Nop()))(t)
	t.Cleanup(func() { check(t, n.Close()) })
	return n
}

func newStream(t *testing.T, n *NATS) jetstream.JetStream {
	t.Helper()
	js := must(jetstream.New(must(n.Connect())(t)))(t)
	must(js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "log"}))(t)
	return js
}

// appendAs publishes until it is acknowledged, and checks its place in the stream.
func appendAs(t *testing.T, js jetstream.JetStream, sequence int) {
	t.Helper()
	eventually(t, func() error {
		ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
		defer cancel()
		ack, err := js.Publish(ctx, "log", nil, jetstream.WithMsgID(strconv.Itoa(sequence)))
		if err == nil && ack.Sequence != uint64(sequence) {
			t.Fatalf("stored as message %d, want %d", ack.Sequence, sequence)
		}
		return err
	})
}

func TestGuestTakesOverNATS(t *testing.T) {
	for name, end := range map[string]func(*holder){
		"host ends":      (*holder).end,
		"host is killed": func(h *holder) { h.die(syscall.SIGKILL) },
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			host := startHolder(t, "nats", dir)
			url := host.url()
			rival := startHolder(t, "nats", dir)
			rival.url()
			guest := openNATS(t, dir)
			js := newStream(t, guest)
			appendAs(t, js, 1)
			end(host)
			must(guest.Connect())(t)
			appendAs(t, js, 2)
			end(rival)
			appendAs(t, js, 3)
			if guest.URL() != url {
				t.Errorf("the address moved from %s to %s", url, guest.URL())
			}
		})
	}
}

func TestConnectionFollowsNATSToAnotherPort(t *testing.T) {
	dir := t.TempDir()
	host := openNATS(t, dir)
	js := newStream(t, openNATS(t, dir))
	appendAs(t, js, 1)
	// The next host finds its stored port taken.
	squatter := must(net.Listen("tcp", loopback+":0"))(t)
	defer squatter.Close()
	taken := host.current()
	taken.Port = squatter.Addr().(*net.TCPAddr).Port
	check(t, writeAccess(host.dir, taken))
	check(t, host.Close())
	appendAs(t, js, 2)
	if port := host.current().Port; port == taken.Port || port == host.opened.Port {
		t.Errorf("still on port %d", port)
	}
}

func TestNATSIsPrivateAndLasts(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "data")
	if HasLog(dir) {
		t.Error("a missing folder has a log")
	}
	n := openNATS(t, dir)
	js := newStream(t, n)
	appendAs(t, js, 1)
	wantMode(t, dir, 0o700)
	wantMode(t, filepath.Join(n.dir, accessFile), 0o600)
	if ip := n.server.Addr().(*net.TCPAddr).IP; !ip.IsLoopback() {
		t.Errorf("listens on %v", ip)
	}
	if _, err := nats.Connect(n.current().address()); !errors.Is(err, nats.ErrAuthorization) {
		t.Errorf("without a password: %v", err)
	}
	var disk syscall.Statfs_t
	check(t, syscall.Statfs(dir, &disk))
	if config := n.server.JetStreamConfig(); !config.SyncAlways || float64(config.MaxStore) < float64(disk.Blocks)*float64(disk.Bsize) {
		t.Errorf("the store is unsynced or smaller than the disk: %+v", config)
	}
	check(t, n.Close())
	if _, err := n.Connect(); !errors.Is(err, nats.ErrConnectionClosed) || !js.Conn().IsClosed() {
		t.Errorf("connections outlive Close: %v", err)
	}
	if !HasLog(dir) {
		t.Error("the log is not seen")
	}
	appendAs(t, newStream(t, openNATS(t, dir)), 2)
}

func TestOnlyAnEmptyFolderIsHiddenFromGit(t *testing.T) {
	empty, project := t.TempDir(), t.TempDir()
	check(t, os.WriteFile(filepath.Join(project, "thesis.tex"), nil, 0o600))
	openNATS(t, empty)
	openNATS(t, project)
	if got := string(must(os.ReadFile(filepath.Join(empty, ".gitignore")))(t)); got != "*\n" {
		t.Errorf(".gitignore holds %q", got)
	}
	if _, err := os.Stat(filepath.Join(project, ".gitignore")); err == nil {
		t.Error("the user's own files were hidden")
	}
}

func TestUnusableFolderIsNamed(t *testing.T) {
	dir := t.TempDir()
	n := openNATS(t, dir)
	check(t, n.Close())
	file := filepath.Join(n.dir, accessFile)
	check(t, os.WriteFile(file, []byte("{"), 0o600))
	_, err := OpenNATS(t.Context(), dir, zerolog.Nop())
	wantError(t, err, file, "damaged")
	_, err = OpenNATS(t.Context(), file, zerolog.Nop())
	wantError(t, err, file, "--data")
	_, err = OpenPostgres(t.Context(), "", zerolog.Nop())
	wantError(t, err, "--data")
	check(t, os.Remove(file))
	openNATS(t, dir)
}

func BenchmarkOpenNATS(b *testing.B) {
	dir := b.TempDir()
	for b.Loop() {
		n, err := OpenNATS(b.Context(), dir, zerolog.Nop())
		if err != nil || n.Close() != nil {
			b.Fatal("open and close failed:", err)
		}
	}
}
