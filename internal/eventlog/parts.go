package eventlog

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// A review's request and its answer may be larger than a NATS message. A large request is
// replaced by a [Notice], which says where to fetch its parts. A large answer is sent as several
// messages with the header PartHeader. docs/reference/messages.md describes both for outside designers.

// PartHeader numbers the messages of an answer, as in "2/3".
const PartHeader = "Karma-Part"

// maxParts bounds the memory that a request or an answer can take, to 2 GiB with NATS's default limit.
const maxParts = 4096

// A Notice stands in for a large request. Its parts are the replies to the numbers 1 to Parts on the subject Fetch.
type Notice struct {
	Format int    `json:"format"`
	RunID  string `json:"run_id"`
	Day    int    `json:"day"`
	Parts  int    `json:"parts"`
	Fetch  string `json:"fetch"`
}

// cut returns the parts of a message. Each takes half of the server's limit, which leaves room for headers.
func cut(conn *nats.Conn, whole []byte) [][]byte {
	const usualLimit = 1 << 20 // stands in while the connection is away
	return slices.Collect(slices.Chunk(whole, int(min(cmp.Or(conn.MaxPayload(), usualLimit), usualLimit)/2)))
}

// Offer returns a request as it is if it fits a message. Otherwise it returns a
// notice, and hands out the parts until withdraw is called.
func Offer(
	conn *nats.Conn, request []byte, format int, runID string, day int,
) (message []byte, withdraw func(), err error) {
	parts := cut(conn, request)
	if len(parts) == 1 {
		return request, func() {}, nil
	}
	notice := Notice{Format: format, RunID: runID, Day: day, Parts: len(parts), Fetch: conn.NewInbox()}
	sub, err := conn.Subscribe(notice.Fetch, func(m *nats.Msg) {
		if n, _ := strconv.Atoi(string(m.Data)); n >= 1 && n <= len(parts) {
			_ = m.Respond(parts[n-1]) // if it is lost, the designer tries again
		}
	})
	if err != nil {
		return nil, nil, err
	}
	message, err = json.Marshal(notice)
	return message, func() { _ = sub.Unsubscribe() }, err // which fails only if it is gone already
}

// Fetch returns the request that a message stands for: the message itself, unless it is a notice.
func Fetch(ctx context.Context, conn *nats.Conn, message []byte) (request []byte, err error) {
	const partTimeout = 10 * time.Second
	var notice Notice
	if json.Unmarshal(message, &notice) != nil || notice.Parts == 0 {
		return message, nil
	}
	// Anyone can send a notice, and must not make a designer publish on a subject that means something.
	if notice.Parts > maxParts || !strings.HasPrefix(notice.Fetch, nats.InboxPrefix) {
		return nil, fmt.Errorf("it has more than %d parts, or they are not in an inbox", maxParts)
	}
	for n := 1; n <= notice.Parts; n++ {
		waiting, cancel := context.WithTimeout(ctx, partTimeout)
		part, err := conn.RequestWithContext(waiting, notice.Fetch, []byte(strconv.Itoa(n)))
		cancel()
		if err != nil {
			return nil, fmt.Errorf("fetching part %d of %d: %w", n, notice.Parts, err)
		}
		request = append(request, part.Data...)
	}
	return request, nil
}

// Reply publishes an answer of any size.
func Reply(conn *nats.Conn, subject string, answer []byte) error {
	parts := cut(conn, answer)
	for i, part := range parts {
		m := &nats.Msg{Subject: subject, Data: part}
		if len(parts) > 1 {
			m.Header = nats.Header{PartHeader: {fmt.Sprintf("%d/%d", i+1, len(parts))}}
		}
		if err := conn.PublishMsg(m); err != nil {
			return err
		}
	}
	return nil
}

// A Joiner puts an answer together from its messages. They may come in any order, and more than once.
type Joiner struct{ parts [][]byte }

// Add takes a message, and returns the answer once it is complete. A message without a valid header is a whole answer.
func (j *Joiner) Add(m *nats.Msg) (answer []byte, complete bool) {
	var n, count int
	_, err := fmt.Sscanf(m.Header.Get(PartHeader), "%d/%d", &n, &count)
	if err != nil || n < 1 || n > count || count > maxParts {
		return m.Data, true
	}
	if len(j.parts) != count {
		j.parts = make([][]byte, count)
	}
	j.parts[n-1] = append([]byte{}, m.Data...)
	if slices.ContainsFunc(j.parts, func(part []byte) bool { return part == nil }) {
		return nil, false
	}
	return slices.Concat(j.parts...), true
}
