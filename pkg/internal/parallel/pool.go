package parallel

import (
	"runtime"
	"sync/atomic"
)

// spins is how long an idle worker looks for work before it sleeps: some hundred microseconds.
const spins = 2000

// A Pool does the same few parts of a short job many times over. Waking a
// goroutine takes about as long as such a part, so workers stay awake between
// rounds, and each keeps to its part, whose data is then in its core's cache.
type Pool struct {
	do      func(part int)
	workers []worker
	left    atomic.Int32 // parts not yet done in this round
}

type worker struct {
	due  atomic.Bool // its part waits for someone to take it
	wake chan struct{}
	_    [64]byte // keeps workers off each other's cache lines
}

// NewPool starts a goroutine for each part but the first. Call Close to end them.
func NewPool(parts int, do func(part int)) *Pool {
	p := &Pool{do: do, workers: make([]worker, parts)}
	for part := 1; part < parts; part++ {
		p.workers[part].wake = make(chan struct{}, 1)
		go p.serve(part)
	}
	return p
}

func (p *Pool) serve(part int) {
	for range p.workers[part].wake {
		for idle := 0; idle < spins; idle++ {
			if p.take(part) {
				idle = 0
			}
			runtime.Gosched()
		}
	}
}

func (p *Pool) take(part int) bool {
	due := &p.workers[part].due
	if !due.Load() || !due.CompareAndSwap(true, false) {
		return false
	}
	p.do(part)
	p.left.Add(-1)
	return true
}

// Round does every part once. The caller takes those whose workers are slow to come.
func (p *Pool) Round() {
	p.left.Store(int32(len(p.workers)))
	for part := range p.workers {
		p.workers[part].due.Store(true)
		select {
		case p.workers[part].wake <- struct{}{}:
		default:
		}
	}
	for part := range p.workers {
		p.take(part)
	}
	for p.left.Load() > 0 {
		runtime.Gosched()
	}
}

// Close ends the pool's goroutines.
func (p *Pool) Close() {
	for part := 1; part < len(p.workers); part++ {
		close(p.workers[part].wake)
	}
}
