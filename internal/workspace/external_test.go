package workspace

import (
	"strings"
	"testing"
)

func TestCheckRefusesURLsThatWouldShowTheirPassword(t *testing.T) {
	for _, password := range []string{
		"12/secret", "12?secret", "12#secret", "12,secret", "secret,x", "secret%zz", "secret x",
	} {
		err := (&Workspace{Replicas: 1, NATS: "nats://user:" + password + "@127.0.0.1:4222"}).Check()
		if err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("NATS, %s: %v", password, err)
		}
	}
	for _, password := range []string{"12/secret", "12?secret", "12#secret", "/secret"} {
		err := (&Workspace{Replicas: 1, Postgres: "postgres://user:" + password + "@127.0.0.1/db"}).Check()
		if err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("Postgres, %s: %v", password, err)
		}
	}
}

func TestCheck(t *testing.T) {
	for _, c := range []struct {
		Workspace
		fault string
	}{
		{Workspace{Replicas: 3, NATS: "nats://u:p%2F@a:4222, tls://token@b,c:4222,nats://[::1]:1/"}, ""},
		{Workspace{Replicas: 1, Postgres: "postgres://u:p%2F@a/db?user=me@example"}, ""},
		{Workspace{Replicas: 1, Postgres: "host=/run/postgresql password=a/b@c"}, ""},
		{Workspace{Replicas: 0}, "1 to 5"},
		{Workspace{Replicas: 6, NATS: "a"}, "1 to 5"},
		{Workspace{Replicas: 3}, "needs a cluster"},
		{Workspace{Replicas: 1, NATSFiles: NATSFiles{CA: "ca.pem"}}, "external server"},
		{Workspace{Replicas: 1, NATS: "a", NATSFiles: NATSFiles{Cert: "c.pem"}}, "together"},
		{Workspace{Replicas: 1, NATS: "postgres://a"}, "not of the form"},
		{Workspace{Replicas: 1, NATS: "nats://a:99999"}, "not of the form"},
	} {
		if err := c.Check(); (err == nil) != (c.fault == "") || err != nil && !strings.Contains(err.Error(), c.fault) {
			t.Errorf("%q %q: got %v, want %q", c.NATS, c.Postgres, err, c.fault)
		}
	}
}
