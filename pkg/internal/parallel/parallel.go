// Package parallel spreads work over goroutines in pieces that do not depend on
// their number, so that results combined piece by piece never do either.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// BlockSize is the number of users in a block. Sums of floats and the digest
// go block by block, so it is part of the model version and the stored format.
const BlockSize = 1 << 15

// Workers returns how many goroutines a thread count stands for: 0 is all cores.
func Workers(threads int) int {
	if threads <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return threads
}

// Each calls do(worker, i) for every i below n. No two calls with the same
// worker, which is below Workers(threads), run at once.
//
// Each worker starts on its own range of i, and then helps with the others'. In a series of passes
// over the same data, a worker therefore mostly meets what is in its core's cache already.
func Each(threads, n int, do func(worker, i int)) {
	workers := min(Workers(threads), n)
	taken := make([]struct {
		atomic.Int64
		_ [56]byte // keeps the counters off each other's cache lines
	}, workers)
	work := func(worker int) {
		for turn := range workers {
			owner := (worker + turn) % workers
			from, to := owner*n/workers, (owner+1)*n/workers
			next := func() int { return from + int(taken[owner].Add(1)) - 1 }
			for i := next(); i < to; i = next() {
				do(worker, i)
			}
		}
	}
	var wg sync.WaitGroup
	for worker := 1; worker < workers; worker++ {
		wg.Go(func() { work(worker) })
	}
	work(0)
	wg.Wait()
}

// BlockCount returns the number of blocks that hold n users.
func BlockCount(n int) int { return (n + BlockSize - 1) / BlockSize }

// Blocks calls do for each block of n users; the block holds users lo to hi−1.
func Blocks(threads, n int, do func(block, lo, hi int)) {
	Each(threads, BlockCount(n), func(_, b int) { do(b, b*BlockSize, min((b+1)*BlockSize, n)) })
}
