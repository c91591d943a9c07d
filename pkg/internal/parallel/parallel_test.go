package parallel

import (
	"slices"
	"testing"
	"time"
)

func TestEveryPartIsDoneOnceARound(t *testing.T) {
	for _, parts := range []int{1, 2, 7} {
		done := make([]int, parts)
		pool := NewPool(parts, func(part int) { done[part]++ })
		for round := 1; round <= 3000; round++ {
			if round%1000 == 0 {
				time.Sleep(20 * time.Millisecond) // so that workers fall asleep
			}
			if pool.Round(); slices.Min(done) != round || slices.Max(done) != round {
				t.Fatalf("after round %d: %v", round, done)
			}
		}
		pool.Close()
	}
}

func TestEachDoesEveryPartOnce(t *testing.T) {
	for _, threads := range []int{1, 2, 7} {
		for _, n := range []int{0, 1, 2, 6, 7, 1000} {
			done, byWorker := make([]int, n), make([]int, threads) // the race detector sees a worker that runs twice at once
			Each(threads, n, func(worker, i int) { done[i]++; byWorker[worker]++ })
			if !slices.Equal(done, slices.Repeat([]int{1}, n)) {
				t.Errorf("%d threads did %d parts %v times", threads, n, done)
			}
		}
	}
}
