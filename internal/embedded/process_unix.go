//go:build unix

package embedded

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"

	"karmasim/internal/retry"
)

// launch starts a Postgres program that works in folder. args is given the path
// by which the program can reach that folder.
func (c *cluster) launch(
	ctx context.Context, program, folder string, args func(folder string) []string,
) (*process, error) {
	lock, err := c.takeAliveLock(ctx)
	if err != nil {
		return nil, err
	}
	defer lock.Close() // without unlocking: the program keeps the lock
	output, logStart, err := openLog(c.path(serverLog))
	if err != nil {
		return nil, err
	}
	defer output.Close()

	cmd := exec.Command(program)
	cmd.Dir, cmd.Env = "/", postgresEnv()
	cmd.Stdout, cmd.Stderr = output, output
	cmd.ExtraFiles = []*os.File{lock}
	// A session of its own keeps the terminal's Ctrl-C away.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if os.Geteuid() == 0 {
		if cmd.SysProcAttr.Credential, err = unprivilegedOwner(folder); err != nil {
			return nil, err
		}
		if runtime.GOOS == "linux" {
			// A path through an inherited descriptor skips the folders above,
			// which the unprivileged account may not be allowed to enter.
			handle, err := os.Open(folder)
			if err != nil {
				return nil, err
			}
			defer handle.Close()
			cmd.ExtraFiles = append(cmd.ExtraFiles, handle)
			folder = "/proc/self/fd/4"
		}
	}
	cmd.Args = append(cmd.Args, args(folder)...)
	if err := cmd.Start(); err != nil {
		if as := cmd.SysProcAttr.Credential; as != nil && errors.Is(err, fs.ErrPermission) {
			return nil, fmt.Errorf("%w: Postgres refuses to run as root, and user %d cannot run it (%w): "+
				"move it to a folder that all can read, or give --postgres URL", ErrNoPostgres, as.Uid, err)
		}
		return nil, err
	}
	p := &process{
		program: program, pid: cmd.Process.Pid, logPath: output.Name(), logStart: logStart, ended: make(chan struct{}),
	}
	go func() {
		p.err = cmd.Wait()
		close(p.ended)
	}()
	return p, nil
}

// takeAliveLock locks aliveLock exclusively. It retries, because cluster.alive in other processes locks it
// briefly.
func (c *cluster) takeAliveLock(ctx context.Context) (*os.File, error) {
	f, err := os.OpenFile(c.path(aliveLock), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, serverTimeout)
	defer cancel()
	for {
		err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
		if err == nil {
			return f, nil
		}
		if errors.Is(err, syscall.EWOULDBLOCK) || errors.Is(err, syscall.EINTR) {
			err = retry.Pause(ctx, pollEvery)
		}
		if err != nil {
			return nil, errors.Join(err, f.Close())
		}
	}
}

// unprivilegedOwner returns the unprivileged account that runs Postgres for root: the
// folder's owner, or else a system account, to which it gives the folder.
func unprivilegedOwner(folder string) (*syscall.Credential, error) {
	var stat syscall.Stat_t
	if err := syscall.Stat(folder, &stat); err != nil {
		return nil, &fs.PathError{Op: "stat", Path: folder, Err: err}
	}
	if stat.Uid != 0 {
		return &syscall.Credential{Uid: stat.Uid, Gid: stat.Gid}, nil
	}
	owner, err := user.Lookup("postgres")
	if err != nil {
		owner, err = user.Lookup("nobody")
	}
	if err != nil {
		return nil, fmt.Errorf("%w: it refuses to run as root, and there is no account named postgres or nobody: "+
			"add one, or run as another user", ErrNoPostgres)
	}
	uid, uidErr := strconv.Atoi(owner.Uid)
	gid, gidErr := strconv.Atoi(owner.Gid)
	if err := errors.Join(uidErr, gidErr); err != nil {
		return nil, err
	}
	err = filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || path == folder {
			return err
		}
		return os.Lchown(path, uid, gid)
	})
	if err == nil {
		err = os.Chown(folder, uid, gid) // last, as it marks the job as done
	}
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, err
}

// copyOwner gives a path that root has made to the owner of another.
func copyOwner(from, to string) error {
	var stat syscall.Stat_t
	if err := syscall.Stat(from, &stat); err != nil || os.Geteuid() != 0 {
		return err
	}
	return os.Lchown(to, int(stat.Uid), int(stat.Gid))
}

// kill ends the process and those that it started.
func (p *process) kill() {
	_ = syscall.Kill(-p.pid, syscall.SIGKILL) // fails only if they have ended
}

// shutDown asks Postgres for a fast shutdown, or an immediate one.
func shutDown(pid int, immediately bool) error {
	signal := syscall.SIGINT
	if immediately {
		signal = syscall.SIGQUIT
	}
	if err := syscall.Kill(pid, signal); !errors.Is(err, syscall.ESRCH) {
		return err
	}
	return nil
}
