// Package faults kills, suspends and starves real karmasim processes and their
// servers, and checks that runs end as undisturbed ones do. It holds tests only,
// which need Linux.
//
// KARMASIM_KILLS sets the number of kills, and KARMASIM_KILL_SEED their order and timing:
//
//	KARMASIM_KILLS=100 go test -v -timeout 30m -run TestKills ./test/faults
package faults
