package eventlog

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
)

func TestRequestsAndAnswersOfAnySizeGetThrough(t *testing.T) {
	conn := newServer(t).connect()
	for _, size := range []int{1, 512 << 10, 512<<10 + 1, 5 << 20} {
		whole := make([]byte, size)
		must(rand.NewChaCha8([32]byte{}).Read(whole))

		message, withdraw, err := Offer(conn, whole, 2, "id", 1)
		check(t, err)
		if got, err := Fetch(bounded(t), conn, message); err != nil || !bytes.Equal(got, whole) {
			t.Errorf("a request of %d bytes arrives with %d; error %v", size, len(got), err)
		}
		withdraw()

		inbox := must(conn.SubscribeSync(conn.NewInbox()))
		check(t, Reply(conn, inbox.Subject, whole))
		var parts []*nats.Msg
		for range cut(conn, whole) {
			parts = append(parts, must(inbox.NextMsg(time.Minute)))
		}
		var joiner Joiner
		for _, part := range slices.Backward(slices.Concat(parts[1:], parts[1:])) { // out of order, and twice
			if _, complete := joiner.Add(part); complete {
				t.Errorf("an answer of %d bytes is complete without its first part", size)
			}
		}
		if got, complete := joiner.Add(parts[0]); !complete || !bytes.Equal(got, whole) {
			t.Errorf("an answer of %d bytes arrives with %d", size, len(got))
		}
	}
}

func TestANoticeCannotMakeADesignerPublishOutsideAnInbox(t *testing.T) {
	_, err := Fetch(bounded(t), newServer(t).connect(), []byte(`{"parts":1,"fetch":"karma.queue.x"}`))
	if err == nil || !bytes.Contains([]byte(err.Error()), []byte("not in an inbox")) {
		t.Errorf("got %v, want a refusal", err)
	}
}
