package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/couponry/couponry/internal/adapters/leader"
	"github.com/couponry/couponry/internal/commands/timeline"
)

var hostName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]*$`)

type leaderFlags struct {
	Advertise string `placeholder:"HOST[:PORT]" help:"Where the other instances on --store reach this one (default: the address of --listen, or this machine's if that is 0.0.0.0)."`
}

// advertised returns the host and the port of --advertise. Each is empty if it was not given.
func (f leaderFlags) advertised() (host, port string, _ error) {
	host, port, err := net.SplitHostPort(f.Advertise)
	if err != nil {
		host, port = strings.Trim(f.Advertise, "[]"), ""
	} else if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
		host = ""
	}
	address, err := netip.ParseAddr(host)
	switch {
	case f.Advertise == "":
	case err != nil && !hostName.MatchString(host) || address.Zone() != "":
		return "", "", fmt.Errorf("--advertise takes a host and perhaps a port, such as 192.0.2.7 or billing-1.internal:8080, not %q", f.Advertise)
	case address.IsUnspecified():
		return "", "", errors.New("--advertise needs an address at which other instances can reach this one, and not " + host)
	}
	return host, port, nil
}

// join prepares an instance on a shared store to lead or to follow.
func (f leaderFlags) join(ctx context.Context, in *instance, ledger ledgerFlags) error {
	if _, _, err := f.advertised(); err != nil || ledger.embedded() {
		return err
	}
	in.node = leader.New(leader.Config{
		Service: in.service, Slots: in.store, Logger: in.logger, Secret: in.secret.value, Release: currentVersion(), Dial: leader.DialHTTP,
		Tracer: timeline.TracerOf(ctx),
	})
	in.metrics.WatchLeader(in.node)
	return nil
}

// leadOrFollow runs the instance's node, if it has one, until stop is called. Stop returns after the hand-over.
func (f leaderFlags) leadOrFollow(ctx context.Context, in *instance, s *server) (stop func()) {
	if in.node == nil {
		return func() {}
	}
	scheme, _, _ := strings.Cut(s.url, "://")
	own, _ := net.InterfaceAddrs() // without them, only instances on this machine can forward
	url := scheme + "://" + f.address(s.listener.Addr().(*net.TCPAddr).AddrPort(), own)

	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		in.node.Run(ctx, url)
	}()
	return func() {
		cancel()
		<-stopped
	}
}

// address is where other instances should look for one that listens at an address, on a machine with its own addresses.
func (f leaderFlags) address(listening netip.AddrPort, own []net.Addr) string {
	host, port, _ := f.advertised() // join has checked it
	if port == "" {
		port = strconv.Itoa(int(listening.Port()))
	}
	switch listens := listening.Addr().Unmap(); {
	case host != "":
	case listens.IsUnspecified():
		host = firstOutward(own).String()
	default:
		host = listens.String()
	}
	return net.JoinHostPort(host, port)
}

// firstOutward picks the first address that another machine could reach, and prefers IPv4.
func firstOutward(own []net.Addr) net.IP {
	chosen := net.IPv4(127, 0, 0, 1)
	for _, address := range own {
		network, ok := address.(*net.IPNet)
		switch {
		case !ok || !network.IP.IsGlobalUnicast():
		case network.IP.To4() != nil:
			return network.IP
		case chosen.IsLoopback():
			chosen = network.IP
		}
	}
	return chosen
}
