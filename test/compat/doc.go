// Package compat tests that what a released version stored opens whole in this one.
//
// Each folder testdata/format-N is a sample that was written in format N of the
// events, and is never edited:
//
//	jetstream.tar.gz  the store of a data folder's NATS server
//	postgres.sql      a dump of the database that goes with it
//	events/RUN.jsonl  each run's events
//	inbox.jsonl       the early demand that waits for the run "live"
//	views/VIEW.jsonl  each view's rows
//
// Later releases may add keys and columns to what is recorded there. On the
// kind of processor that made a sample, its days are also simulated again.
//
// After raising events.Format, add its sample with pg_dump on PATH:
//
//	go test ./test/compat -run TestEachFormatHasASample -write-sample
//
// This refuses to replace a sample.
package compat
