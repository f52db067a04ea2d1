package broker

import (
	"errors"
	"net/url"
	"slices"
	"strings"
)

// The errors in this file never quote the URL, because it may hold a password.
var (
	errBadURL    = errors.New("the URL must be like amqp://USER:PASSWORD@HOST or nats://HOST, with @ / ? # , in a password percent-encoded")
	errBadScheme = errors.New("the URL must start with amqp://, amqps://, nats:// or tls://")
)

// checkServer checks the URL of one server.
func checkServer(server string, schemes ...string) error {
	address, err := url.Parse(server)
	if err != nil || address.Host == "" || strings.Contains(address.Path+address.RawQuery+address.Fragment, "@") {
		return errBadURL
	}
	if !slices.Contains(schemes, address.Scheme) {
		return errBadScheme
	}
	return nil
}

// checkNATSServers checks a list of servers, split as the NATS client splits it.
// All but the first may leave out the scheme.
func checkNATSServers(list string) error {
	for i, server := range strings.Split(list, ",") {
		if server = strings.TrimSpace(server); i > 0 && server == "" {
			continue
		}
		if i > 0 && !strings.Contains(server, "://") {
			server = "nats://" + server
		}
		if err := checkServer(server, "nats", "tls"); err != nil {
			return err
		}
	}
	return nil
}
