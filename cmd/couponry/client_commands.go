package main

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/gofrs/flock"

	"github.com/couponry/couponry/internal/adapters/apiclient"
)

// clientCommands call a running service.
type clientCommands struct {
	Finalize finalizeCommand `cmd:"" help:"Finalize a file of invoices and credit notes. Running it again is safe."`
	Apply    applyCommand    `cmd:"" help:"Make the coupons and their codes match a YAML or JSON file."`
	Coupons  struct {
		Export exportCouponsCommand `cmd:"" help:"Print the coupons and their codes as YAML, for apply."`
	} `cmd:"" help:"Work with coupons."`
	Codes struct {
		Import importCommand `cmd:"" help:"Add promotion codes to a coupon from CSV, TSV, xlsx or a bare list."`
	} `cmd:"" help:"Work with promotion codes."`
	Discounts struct {
		Import importDiscountsCommand `cmd:"" help:"Attach discounts that are running in another system, from CSV, TSV or xlsx."`
	} `cmd:"" help:"Work with discounts."`
}

// clientFlags say which service to call.
type clientFlags struct {
	URL     string  `placeholder:"URL" help:"The service. Defaults to the one that is running on --data."`
	Key     string  `placeholder:"KEY" help:"An API key. Defaults to the admin key of the service on --data, for that service only."`
	Data    dataDir `default:"couponry-data" placeholder:"DIR" help:"The data folder of a service on this machine (default: ${default})."`
	Retries uint8   `default:"8" placeholder:"N" help:"How often to repeat a request after a 503 or a lost connection (default: ${default})."`
}

func (f clientFlags) client(std streams) (*apiclient.Client, error) {
	address, key, err := f.locate()
	if err != nil {
		return nil, err
	}
	if strings.ContainsFunc(key, unicode.IsControl) {
		return nil, errors.New("the key has a line break or another control character in it")
	}
	return &apiclient.Client{URL: address, Key: key, Retries: int(f.Retries), Retrying: func(cause error, pause time.Duration) {
		fmt.Fprintf(std.err, "%s; trying again in %s\n", printable(cause.Error()), pause)
	}}, nil
}

// locate returns the service's URL and the API key to use. There is no default URL. If no key is
// given, locate uses the data folder's admin key. That key is only ever sent to the loopback address
// of the service that runs on the same folder.
func (f clientFlags) locate() (address, key string, err error) {
	address, key = strings.TrimRight(strings.TrimSpace(f.URL), "/"), strings.TrimSpace(f.Key)
	address = strings.TrimSuffix(address, "/v1") // people often paste a URL that ends in /v1
	if address != "" {
		if u, err := url.Parse(address); err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || strings.ContainsAny(address, "@?#") {
			return "", "", errors.New("--url must look like https://HOST or http://HOST:PORT")
		}
		if key != "" {
			return address, key, nil
		}
	}
	local, err := f.Data.servedAt()
	switch {
	case address != "" && (err != nil || strings.Replace(address, "://localhost:", "://127.0.0.1:", 1) != local):
		return "", "", fmt.Errorf("give --key or set COUPONRY_KEY: %s is not the local service on %s, which alone is sent its admin key", address, f.Data)
	case err != nil:
		return "", "", fmt.Errorf("%w; give --url and --key, or the --data of a running service", err)
	case key == "":
		key, err = f.Data.adminKey()
	}
	return local, key, err
}

// servedAt returns the loopback URL of the service that is running on the folder.
func (d dataDir) servedAt() (string, error) {
	stored, err := os.ReadFile(d.path(urlFile))
	if errors.Is(err, os.ErrNotExist) || err == nil && !d.inUse() {
		return "", fmt.Errorf("no service is running on the data folder %s", d)
	} else if err != nil {
		return "", err
	}
	address := strings.TrimSpace(string(stored))
	_, host, _ := strings.Cut(address, "://")
	if listener, err := netip.ParseAddrPort(host); err != nil || !listener.Addr().IsLoopback() {
		return "", fmt.Errorf("the service on %s listens at %q, which is not a loopback address", d, address)
	}
	return address, nil
}

// inUse reports whether a service holds the folder's lock. The URL file alone is no proof: a killed
// service leaves that file behind, and another program may have taken the port.
func (d dataDir) inUse() bool {
	lock := flock.New(d.path(lockFile), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return err == nil && !free
}

// adminKey reads the admin key from where the service reads it. It never creates one.
func (d dataDir) adminKey() (string, error) {
	if key := strings.TrimSpace(os.Getenv("COUPONRY_ADMIN_KEY")); key != "" {
		return key, nil
	}
	stored, err := os.ReadFile(d.path(adminKeyFile))
	if err != nil {
		return "", fmt.Errorf("give --key or set COUPONRY_KEY: %w", err)
	}
	return strings.TrimSpace(string(stored)), nil
}
