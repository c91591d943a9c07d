package main

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// spareMemory makes the garbage collector run sooner while much memory is in use. By default it waits until
// the heap has doubled, which costs a large city several gigabytes. The environment variable GOGC overrides this.
func spareMemory() {
	const (
		large                      = 1 << 30 // bytes in use
		usualPercent, largePercent = 100, 25
	)
	if os.Getenv("GOGC") != "" {
		return
	}
	live, percent := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, usualPercent
	for range time.Tick(time.Second) {
		want := usualPercent
		if metrics.Read(live); live[0].Value.Uint64() > large {
			want = largePercent
		}
		if want != percent {
			percent = want
			debug.SetGCPercent(want)
		}
	}
}
