package main

import (
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"karmasim/test/servertest"
)

// startCluster starts three NATS servers, which know each other through the first.
func startCluster(t *testing.T) (nodes []*server.Server) {
	seed, err := net.Listen("tcp", "127.0.0.1:0")
	servertest.Must(t, err)
	servertest.Must(t, seed.Close())
	for i, port := range []int{seed.Addr().(*net.TCPAddr).Port, -1, -1} {
		nodes = append(nodes, startConfigured(t, &server.Options{
			ServerName: fmt.Sprint("node-", i), Port: -1, JetStream: true, StoreDir: t.TempDir(),
			Routes:  server.RoutesFromStr("nats://" + seed.Addr().String()),
			Cluster: server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: port},
		}))
	}
	servertest.Await(t, "the cluster to form", func() bool {
		return slices.ContainsFunc(nodes, func(n *server.Server) bool {
			return len(n.JetStreamClusterPeers()) == len(nodes)
		})
	})
	return nodes
}

func TestLongAnOfflineRunHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	nodes := startCluster(t)
	holder := func(run string) *server.Server {
		return nodes[slices.IndexFunc(nodes, func(n *server.Server) bool {
			return n.JetStreamIsStreamLeader(server.DEFAULT_GLOBAL_ACCOUNT, "KARMA_RUN_"+strings.ToLower(run))
		})]
	}
	s := newShell(t, "--nats", nodes[0].ClientURL()+","+nodes[1].ClientURL()).withDatabase()
	s.run("run", "--name", "Lost", "--users", "10", "--days", "2")
	s.run("run", "--name", "kept", "--users", "10", "--days", "2", "--replicas", "3")
	holder("Lost").Shutdown()

	// The cluster may have to elect new leaders first.
	servertest.Await(t, "Lost alone to be listed as offline", func() bool {
		list := s.run("runs")
		return strings.Contains(list, "\nLost,offline,") && strings.Contains(list, "\nkept,finished,")
	})
	if got := s.value("select run, count(*) from ledger group by 1 order by 1"); got != "Lost,20\nkept,20" {
		t.Errorf("the ledger has %q, want 20 rows of each run", got)
	}
	s.run("export", "kept", "--out", "kept.csv")
	s.refused("its log is offline", "resume", "Lost")
	site := s.monitor(nil, "dashboard", "--listen", ":0").site()
	site.expect(200, "GET", "/api/runs", "", `"run":"Lost","status":"offline"`)
	site.expect(503, "GET", "/runs/Lost", "", "This run is offline")
	if out := s.refused("its log is offline", "rebuild"); !strings.Contains(out, "Rebuilt run kept") {
		t.Errorf("rebuild passed over the run that is online: %q", out)
	}
	if out := s.refused("its log is offline", "delete", "Lost", "kept"); out != "Deleted run kept.\n" {
		t.Errorf("delete printed %q, want only the run that is online", out)
	}
}
