package embedded

import (
	"net"
	"os"
	"strconv"
	"strings"
	"time"
)

// postmaster is what the server says of itself in postmaster.pid.
type postmaster struct {
	pid, port int
	ready     bool
}

func (c *cluster) postmaster() postmaster {
	data, _ := os.ReadFile(c.path("data", "postmaster.pid")) // absent or half written reads as not ready
	lines := append(strings.Split(string(data), "\n"), make([]string, 8)...)
	pid, _ := strconv.Atoi(lines[0])
	port, _ := strconv.Atoi(lines[3])
	return postmaster{pid: pid, port: port, ready: strings.TrimSpace(lines[7]) == "ready"}
}

// sslRequest is a greeting that a server answers with one byte, before any login.
var sslRequest = []byte{0, 0, 0, 8, 0x04, 0xd2, 0x16, 0x2f}

// answers tells a running server from the file that a killed one left. An open
// port would not: it stays open for a moment after the kill.
func (m postmaster) answers() bool {
	if m.pid <= 0 || m.port <= 0 {
		return false
	}
	conn, err := net.DialTimeout("tcp", access{Port: m.port}.address(), time.Second)
	if err != nil {
		return false
	}
	defer conn.Close()
	if err = conn.SetDeadline(time.Now().Add(slowAfter)); err == nil {
		_, err = conn.Write(sslRequest)
	}
	if err == nil {
		_, err = conn.Read(make([]byte, 1))
	}
	return err == nil
}
