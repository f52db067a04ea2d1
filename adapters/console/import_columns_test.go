package console_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestBrowserAsksAboutUnknownColumnsAndFiltersTheCodes(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	file := filepath.Join(t.TempDir(), "codes.csv")
	if err := os.WriteFile(file, []byte("Hash;Left;<b>Shop, city</b>\nFRESH;1;x\nSPENT;0;y\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	b := newBrowser(t, s, testkit.AdminKey)
	upload := func(meanings string) {
		b.Run(chromedp.Evaluate[chromedp.Void](`document.getElementsByName("meaning").forEach((select, i) => select.value = [` + meanings + `][i] ?? select.value)`))
		b.Run(chromedp.SetUploadFiles(chromedp.CSS("[name=file]"), []string{file}))
		b.Press("Import")
	}
	b.Open("coupons/TENTH/codes/import")
	upload("")
	b.Shows("This has columns that are not known", `The column "Hash" holds`, `The column "<b>Shop, city</b>" holds`)
	b.Screenshots("import-columns")
	upload(`"code", "max_attachments"`)
	b.Shows("This has columns that are not known")
	s.holds("/v1/promotion-codes", "data", `[]`)
	upload(`null, null, "ignore"`)
	if b.Shows("Added 2 codes"); strings.Contains(b.Text(), "The column") {
		t.Error("the answers are kept for the next file")
	}

	b.Open("coupons/TENTH/codes?use=used_up")
	b.Press("Filter")
	if b.Shows("SPENT"); strings.Contains(b.Text(), "FRESH") {
		t.Error("the list has a code that is not used up")
	}
	b.Screenshots("codes-filtered")
	u := s.signIn(testkit.AdminKey)
	if download := u.get("coupons/TENTH/codes.csv?use=never_used").body; !strings.Contains(download, "FRESH") || strings.Contains(download, "SPENT") {
		t.Errorf("the download is %s", download)
	}
	u.get("coupons/TENTH/codes?use=used_up&after=1").has(http.StatusOK, "No code here matches")
}
