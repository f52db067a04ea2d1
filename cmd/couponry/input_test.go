package main

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestAFileThatIsNotTextIsNamedAndNotCalledDamaged(t *testing.T) {
	t.Parallel()
	p := serve(t)
	p.OK("POST /v1/coupons", springCoupon)
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err := packer.Write(fileBytes(t, goldenExport))
	mustDo(t, err)
	mustDo(t, packer.Close())

	for want, file := range map[string]string{
		"the file is compressed with gzip": savedAs(t, packed.String()),
		"the file is a SQLite database":    savedAs(t, string(fileBytes(t, dataDir(p.data).path("ledger.db")))),
	} {
		for _, command := range [][]string{
			{"verify", "--file", file},
			{"restore", file, "--data", t.TempDir()},
			{"finalize", file, "--data", p.data},
			{"codes", "import", file, "--coupon", "SPRING", "--data", p.data},
		} {
			got := couponry(t, command...)
			if got.wantEnd(t, 1, want); strings.Contains(got.stdout+got.stderr, "event 1") {
				t.Errorf("%s blames an event: %+v", command[0], got)
			}
		}
	}
}

func TestAnExportSavedAsUTF16Verifies(t *testing.T) {
	t.Parallel()
	text, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(fileBytes(t, goldenExport))
	mustDo(t, err)
	succeeds(t, "verify", "--file", savedAs(t, string(text)), "--expect", linesOf(t, goldenExport).head())
}
