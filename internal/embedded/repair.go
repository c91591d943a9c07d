package embedded

import (
	"time"

	"github.com/nats-io/nats.go"

	"karmasim/internal/eventlog"
)

// restartEvery is the least time between restarts after write errors that a full disk does not explain.
const restartEvery = 10 * time.Second

// unknownSpare stands in for the spare files of a system that does not count them.
const unknownSpare = 60_000

// awaitRestart returns true when the hosted server should be restarted, and false
// when the handle is closed.
//
// The server keeps a file open for minutes after each stream's last write, so a study of
// short runs can reach the limit of open files. Only a restart closes them sooner.
func (n *NATS) awaitRestart(restarted time.Time) bool {
	const fastestOpen = time.Millisecond // a new stream takes longer, since it syncs several files
	atStart := spareFiles()
	for spare := atStart; spare > 0 || spare >= atStart; spare = spareFiles() {
		select {
		case <-n.life.Done():
			return false
		case fault := <-n.server.faults:
			return n.awaitDiskSpace(fault, restarted)
		case <-time.After(max(handoverEvery, time.Duration(spare)*fastestOpen)):
		}
	}
	n.log.Debug().Msg("half of the limit of open files is in use; restarting the event log's server")
	return true
}

// awaitDiskSpace is awaitRestart after a stream has failed to write. That stream refuses all messages until the
// restart. While the disk is full, it says so to writers that ask on eventlog.FaultSubject.
func (n *NATS) awaitDiskSpace(fault string, restarted time.Time) bool {
	requests := make(chan *nats.Msg, 64)
	conn, err := nats.Connect(n.URL(), nats.InProcessServer(n.server), nats.NoReconnect())
	if err == nil {
		defer conn.Close()
		_, err = conn.ChanSubscribe(eventlog.FaultSubject, requests)
	}
	if err != nil {
		n.log.Warn().Err(err).Msg("cannot tell writers of the event log's fault")
	}
	for request := (*nats.Msg)(nil); ; {
		if err := checkDiskSpace(n.dir); err != nil {
			fault, restarted = err.Error(), time.Time{}
		} else if time.Since(restarted) > restartEvery {
			n.log.Info().Msg("there is room for the event log; restarting its server")
			return true
		}
		if request != nil {
			_ = request.Respond([]byte(fault)) // if it is lost, the writer asks again
		}
		select {
		case <-n.life.Done():
			return false
		case <-n.server.faults:
			request = nil
		case request = <-requests:
		}
	}
}
