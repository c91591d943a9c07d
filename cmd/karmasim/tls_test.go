package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"karmasim/test/servertest"
)

// writeCertificates writes ca.pem, and server's and client's .pem and .key.
func writeCertificates(t *testing.T, dir string) {
	var authority *x509.Certificate
	var signer ed25519.PrivateKey
	for _, name := range []string{"ca", "server", "client"} {
		public, private, err := ed25519.GenerateKey(rand.Reader)
		servertest.Must(t, err)
		template := &x509.Certificate{
			Subject: pkix.Name{CommonName: name}, NotBefore: time.Now().Add(-time.Hour),
			NotAfter: time.Now().Add(time.Hour),
			IsCA:     name == "ca", BasicConstraintsValid: true, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		}
		if template.IsCA {
			authority, signer = template, private
		}
		certificate, err := x509.CreateCertificate(rand.Reader, template, authority, public, signer)
		servertest.Must(t, err)
		key, err := x509.MarshalPKCS8PrivateKey(private)
		servertest.Must(t, err)
		for ending, block := range map[string]*pem.Block{
			".pem": {Type: "CERTIFICATE", Bytes: certificate}, ".key": {Type: "PRIVATE KEY", Bytes: key},
		} {
			servertest.Must(t, os.WriteFile(filepath.Join(dir, name+ending), pem.EncodeToMemory(block), 0o600))
		}
	}
}

// writeOperator writes user.creds, and returns the configuration of a server that accepts it.
func writeOperator(t *testing.T, dir string) string {
	identity := func(create func() (nkeys.KeyPair, error)) (nkeys.KeyPair, string) {
		pair, err := create()
		servertest.Must(t, err)
		public, err := pair.PublicKey()
		servertest.Must(t, err)
		return pair, public
	}
	sign := func(claims jwt.Claims, by nkeys.KeyPair) string {
		token, err := claims.Encode(by)
		servertest.Must(t, err)
		return token
	}
	operator, operatorID := identity(nkeys.CreateOperator)
	_, systemID := identity(nkeys.CreateAccount)
	account, accountID := identity(nkeys.CreateAccount)
	user, userID := identity(nkeys.CreateUser)

	seed, err := user.Seed()
	servertest.Must(t, err)
	creds, err := jwt.FormatUserConfig(sign(jwt.NewUserClaims(userID), account), seed)
	servertest.Must(t, err)
	servertest.Must(t, os.WriteFile(filepath.Join(dir, "user.creds"), creds, 0o600))
	claims := jwt.NewAccountClaims(accountID)
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{MemoryStorage: -1, DiskStorage: -1, Streams: -1, Consumer: -1}
	return fmt.Sprintf("operator: %q\nsystem_account: %q\nresolver: MEMORY\nresolver_preload: {%[2]s: %[3]q, %s: %q}\n",
		sign(jwt.NewOperatorClaims(operatorID), operator), systemID, sign(jwt.NewAccountClaims(systemID), operator),
		accountID, sign(claims, operator))
}

func TestNATSWithClientCertificateAndCredentials(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	in := func(name string) string { return filepath.Join(s.dir, name) }
	writeCertificates(t, s.dir)
	config := writeOperator(t, s.dir) + fmt.Sprintf(
		"port: -1\njetstream {store_dir: %q}\ntls {cert_file: %q, "+
			"key_file: %q, ca_file: %q, verify: true, timeout: 30}\n",
		in("store"), in("server.pem"), in("server.key"), in("ca.pem"))
	servertest.Must(t, os.WriteFile(in("nats.conf"), []byte(config), 0o600))
	options, err := server.ProcessConfigFile(in("nats.conf"))
	servertest.Must(t, err)
	s.flags = []string{"--nats", startConfigured(t, options).ClientURL()}

	const seed, ca, creds, cert, key = "SUA", "--nats-ca=ca.pem", "--nats-creds=user.creds", "--nats-cert=client.pem", "--nats-key=client.key"
	s.wantRefusal("unknown authority|not trusted", seed, "engine", creds, cert, key)
	s.wantRefusal("tls", seed, "engine", creds, ca)
	s.wantRefusal("(?i)authorization", seed, "engine", ca, cert, key)

	engine := s.monitor([]string{
		"KARMASIM_NATS_CA=ca.pem", "KARMASIM_NATS_CREDS=user.creds",
		"KARMASIM_NATS_CERT=client.pem", "KARMASIM_NATS_KEY=client.key",
	}, "engine")
	queue := s.command("run", "--detach", "--users", "50", "--days", "3", ca, creds, cert, key)
	queue.Env = append(queue.Env, "KARMASIM_PG_BIN="+in("nowhere"))
	servertest.Must(t, queue.Start())
	s.wait(queue)
	engine.awaitMetric("days_total", 3)
	engine.terminate()
}
