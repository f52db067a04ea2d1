package leader

import (
	"context"
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net"
)

var errStranger = errors.New("it is not the holder of the lease, or has another COUPONRY_SECRET")

// secure runs a handshake of mutual TLS, as the side that wrap makes. It closes the connection if that fails.
//
// Both ends prove that they have one key, which derives from the master secret and from the leader's
// id in the lease. So neither another ledger's instance nor a later one at the same address passes.
// TLS also keeps the messages from being read, changed or replayed.
func secure(ctx context.Context, conn net.Conn, wrap func(net.Conn, *tls.Config) *tls.Conn, secret, leaderID string) (_ *tls.Conn, err error) {
	defer func() {
		if err != nil {
			conn.Close()
		}
	}()
	seed, err := hkdf.Key(sha256.New, []byte(secret), []byte(leaderID), "couponry forwarding", ed25519.SeedSize)
	if err != nil {
		return nil, err
	}
	key := ed25519.NewKeyFromSeed(seed)
	public := key.Public().(ed25519.PublicKey)
	certificate, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, public, key)
	if err != nil {
		return nil, err
	}
	secured := wrap(conn, &tls.Config{
		MinVersion:             tls.VersionTLS13,
		Certificates:           []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: key}},
		SessionTicketsDisabled: true,
		// Records are full from the start, so that a message takes few writes.
		DynamicRecordSizingDisabled: true,
		// The peer's key is compared below, in place of a check of names and authorities.
		ClientAuth:         tls.RequireAnyClientCert,
		InsecureSkipVerify: true,
		VerifyConnection: func(state tls.ConnectionState) error {
			if len(state.PeerCertificates) == 0 || !public.Equal(state.PeerCertificates[0].PublicKey) {
				return errStranger
			}
			return nil
		},
	})
	return secured, secured.HandshakeContext(ctx)
}
