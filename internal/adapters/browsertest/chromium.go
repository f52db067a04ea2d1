package browsertest

import (
	"context"
	"os"
	"os/exec"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/couponry/couponry/adapters/testkit"
)

// shared is nil unless [RunSharing] runs the tests.
var shared *sharedChromium

type sharedChromium struct {
	once sync.Once
	ctx  context.Context
	stop func()
	err  error
}

// RunSharing runs a package's tests with one Chromium for all of them, because starting it is half the work of a test. It is for TestMain.
func RunSharing(m *testing.M) {
	shared = &sharedChromium{stop: func() {}}
	m.Run()
	shared.stop()
}

// running starts Chromium for the first test that needs it.
func (s *sharedChromium) running(t *testing.T) context.Context {
	path := findChromium(t)
	s.once.Do(func() {
		allocator, stop := allocate(path, "")
		s.ctx, _ = chromedp.NewContext(allocator) // it ends with the allocator
		s.stop, s.err = stop, chromedp.Do(s.ctx)
	})
	if s.err != nil {
		t.Fatal(s.err)
	}
	return s.ctx
}

// launchFor gives one test a Chromium of its own.
func launchFor(t *testing.T, trustedKeyHash string) context.Context {
	ctx, stop := allocate(findChromium(t), trustedKeyHash)
	t.Cleanup(stop)
	return ctx
}

func findChromium(t *testing.T) string {
	for _, name := range []string{os.Getenv("COUPONRY_TEST_CHROMIUM"), "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	testkit.Absent(t, "there is no chromium on PATH; install it or set COUPONRY_TEST_CHROMIUM")
	return ""
}

// unneededFeatures each start processes that no test uses, such as those that draw a window's address bar.
const unneededFeatures = "Translate,WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,WebUIReloadButton,PreloadTopChromeWebUI,SpareRendererForSitePerProcess"

func allocate(path, trustedKeyHash string) (context.Context, context.CancelFunc) {
	return chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.WindowSize(1280, 900), chromedp.DisableGPU,
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-sync", true), chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-features", unneededFeatures),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("ignore-certificate-errors-spki-list", trustedKeyHash),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium will not start as root without it
	)...)
}
