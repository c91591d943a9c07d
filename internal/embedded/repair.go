package embedded

import (
	"time"

	"github.com/nats-io/nats.go"

	"karmasim/internal/eventlog"
)

// restartEvery keeps a fault that is no lack of room from restarting the server without end.
const restartEvery = 10 * time.Second

// unknownSpare stands in for the spare files of a system that does not count them.
const unknownSpare = 60_000

// awaitRestart returns true when the hosted server should be restarted, and false
// when the share is closed.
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
			return n.awaitRoom(fault, restarted)
		case <-time.After(max(handoverEvery, time.Duration(spare)*fastestOpen)):
		}
	}
	n.log.Debug().Msg("half of the limit of open files is in use; restarting the event log's server")
	return true
}

// awaitRoom is awaitRestart after a stream has failed to write. That stream refuses all
// messages until the restart. While there is no room, writers who ask are told so.
func (n *NATS) awaitRoom(fault string, restarted time.Time) bool {
	questions := make(chan *nats.Msg, 64)
	conn, err := nats.Connect(n.URL(), nats.InProcessServer(n.server), nats.NoReconnect())
	if err == nil {
		defer conn.Close()
		_, err = conn.ChanSubscribe(eventlog.FaultSubject, questions)
	}
	if err != nil {
		n.log.Warn().Err(err).Msg("cannot tell writers of the event log's fault")
	}
	for question := (*nats.Msg)(nil); ; {
		if err := checkRoom(n.dir); err != nil {
			fault, restarted = err.Error(), time.Time{}
		} else if time.Since(restarted) > restartEvery {
			n.log.Info().Msg("there is room for the event log; restarting its server")
			return true
		}
		if question != nil {
			_ = question.Respond([]byte(fault)) // if it is lost, the writer asks again
		}
		select {
		case <-n.life.Done():
			return false
		case <-n.server.faults:
			question = nil
		case question = <-questions:
		}
	}
}
