package parallel

import (
	"runtime"
	"sync/atomic"
)

// spins is how long an idle member looks for work before it sleeps: some hundred microseconds.
const spins = 2000

// A Team does the same few parts of a short job many times over. Waking a
// goroutine takes about as long as such a part, so members stay awake between
// rounds, and each keeps to its part, whose data is then in its core's cache.
type Team struct {
	do      func(part int)
	members []member
	left    atomic.Int32 // parts not yet done in this round
}

type member struct {
	due  atomic.Bool // its part waits for someone to take it
	wake chan struct{}
	_    [64]byte // keeps members off each other's cache lines
}

// NewTeam starts a goroutine for each part but the first. Call Dismiss to end them.
func NewTeam(parts int, do func(part int)) *Team {
	t := &Team{do: do, members: make([]member, parts)}
	for part := 1; part < parts; part++ {
		t.members[part].wake = make(chan struct{}, 1)
		go t.serve(part)
	}
	return t
}

func (t *Team) serve(part int) {
	for range t.members[part].wake {
		for idle := 0; idle < spins; idle++ {
			if t.take(part) {
				idle = 0
			}
			runtime.Gosched()
		}
	}
}

func (t *Team) take(part int) bool {
	due := &t.members[part].due
	if !due.Load() || !due.CompareAndSwap(true, false) {
		return false
	}
	t.do(part)
	t.left.Add(-1)
	return true
}

// Round does every part once. The caller takes those whose members are slow to come.
func (t *Team) Round() {
	t.left.Store(int32(len(t.members)))
	for part := range t.members {
		t.members[part].due.Store(true)
		select {
		case t.members[part].wake <- struct{}{}:
		default:
		}
	}
	for part := range t.members {
		t.take(part)
	}
	for t.left.Load() > 0 {
		runtime.Gosched()
	}
}

// Dismiss ends the team's goroutines.
func (t *Team) Dismiss() {
	for part := 1; part < len(t.members); part++ {
		close(t.members[part].wake)
	}
}
