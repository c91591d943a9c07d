package eventlog

import (
	"context"
	"fmt"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"karmasim/pkg/events"
)

// newCluster starts three servers, which know each other through the first.
func newCluster(t *testing.T) (nodes []*testServer) {
	seed := must(net.Listen("tcp", "127.0.0.1:0"))
	check(t, seed.Close())
	for i, port := range []int{seed.Addr().(*net.TCPAddr).Port, -1, -1} {
		nodes = append(nodes, newServer(t, func(o *server.Options) {
			o.ServerName, o.Routes = fmt.Sprint("node-", i), server.RoutesFromStr("nats://"+seed.Addr().String())
			o.Cluster = server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: port}
		}))
	}
	eventually(t, "the cluster has formed", func() bool {
		return slices.ContainsFunc(nodes, func(n *testServer) bool { return len(n.JetStreamClusterPeers()) == len(nodes) })
	})
	return nodes
}

// Two replicas of which one is away stand for any stream that lacks a majority
// in a cluster that has one. The overhearing turns "no responders" into silence.
func TestALeaderlessStreamIsNotFull(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	nodes := newCluster(t)
	first := must(Open(ctx, nodes[0].connect(), 2, zerolog.Nop()))
	setUp(t, first, "a")
	cluster := must(first.find(ctx, "a")).CachedInfo().Cluster
	named := func(name string) *testServer {
		return nodes[slices.IndexFunc(nodes, func(n *testServer) bool { return n.Name() == name })]
	}
	leader, follower := named(cluster.Leader), named(cluster.Replicas[0].Name)
	l := must(open(ctx, leader.connect(), 2, zerolog.Nop(), 200*time.Millisecond))
	w := must(l.Writer(ctx, "a", 2))
	must(l.nc.Subscribe(subject("a", ">"), func(*nats.Msg) {}))

	follower.stop()
	check(t, leader.JetStreamStepdownStream(server.DEFAULT_GLOBAL_ACCOUNT, streamName("a")))
	eventually(t, "a replica answers for the leaderless stream", func() bool {
		brief, cancel := context.WithTimeout(ctx, time.Second)
		defer cancel()
		s, err := l.find(brief, "a")
		return err == nil && s.CachedInfo().Cluster.Leader == ""
	})
	looks := must(l.nc.SubscribeSync("$JS.API.STREAM.INFO." + streamName("a")))
	writing, stop := context.WithCancel(ctx)
	result := make(chan error, 1)
	go func() {
		defer stop()
		result <- w.Append(ctx, status(events.StatusFinished))
	}()
	for range maxSilences + 2 {
		if _, err := looks.NextMsgWithContext(writing); err != nil {
			t.Fatalf("the writer did not wait for the stream: %v", <-result)
		}
	}
	follower.start()
	check(t, <-result)
	wantEvents(t, l, "a", 2, status(events.StatusFinished))
}
