package embedded

import (
	"time"

	"github.com/nats-io/nats.go"

	"karmasim/internal/eventlog"
)

// restartEvery keeps a fault that is no lack of room from restarting the server without end.
const restartEvery = 10 * time.Second

// awaitRepair returns true when the hosted server should be restarted, and false
// when the share is closed. A stream that has failed to write once refuses all
// messages until then. While there is no room, writers who ask are told so.
func (n *NATS) awaitRepair(restarted time.Time) bool {
	var fault string
	select {
	case <-n.life.Done():
		return false
	case fault = <-n.server.faults:
	}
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
