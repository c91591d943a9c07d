package servertest_test

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"karmasim/test/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func TestEachDatabaseIsEmpty(t *testing.T) {
	for range 2 {
		conn, err := pgx.Connect(t.Context(), servertest.Postgres(t))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := conn.Exec(t.Context(), "create table only_once ()"); err != nil {
			t.Error(err)
		}
		conn.Close(t.Context())
	}
}

func TestEachNATSIsEmpty(t *testing.T) {
	byURL, err := nats.Connect(servertest.NATSURL(t))
	if err != nil {
		t.Fatal(err)
	}
	defer byURL.Close()
	for i, conn := range []*nats.Conn{servertest.NATS(t), servertest.NATS(t), byURL} {
		js, err := jetstream.New(conn)
		if err != nil {
			t.Fatal(err)
		}
		// On a shared server the differing limits would clash.
		if _, err := js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "once", MaxMsgs: int64(i + 1)}); err != nil {
			t.Error(err)
		}
	}
}
