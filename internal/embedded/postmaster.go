package embedded

import (
	"net"
	"os"
	"strconv"
	"strings"
	"time"
)

// postmaster is the state of Postgres's main process, as written in postmaster.pid.
type postmaster struct {
	pid, port int
	ready     bool
}

func (c *cluster) postmaster() postmaster {
	data, _ := os.ReadFile(c.path("data", "postmaster.pid")) // absent or half written reads as not ready

	lines := append(strings.Split(string(data), "\n"), make([]string, 8)...) // missing lines are empty
	pid, _ := strconv.Atoi(lines[0])
	port, _ := strconv.Atoi(lines[3])
	return postmaster{pid: pid, port: port, ready: strings.TrimSpace(lines[7]) == "ready"}
}

// sslRequest is the SSLRequest message of Postgres's protocol. A server answers it with one byte, before any
// login.
var sslRequest = []byte{0, 0, 0, 8, 0x04, 0xd2, 0x16, 0x2f}

// answers reports whether the server responds, since a killed one leaves postmaster.pid behind. Checking for an
// open port is not enough: it stays open for a moment after the kill.
func (m postmaster) answers() bool {
	if m.pid <= 0 || m.port <= 0 {
		return false
	}
	conn, err := net.DialTimeout("tcp", access{Port: m.port}.address(), time.Second)
	if err != nil {
		return false
	}
	defer conn.Close()
	if err = conn.SetDeadline(time.Now().Add(logWaitAfter)); err == nil {
		_, err = conn.Write(sslRequest)
	}
	if err == nil {
		_, err = conn.Read(make([]byte, 1))
	}
	return err == nil
}
