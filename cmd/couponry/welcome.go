package main

import (
	"fmt"
	"io"
	"strings"
)

// welcome tells a newcomer, on the first start, where the key is and what to try.
func welcome(w io.Writer, adminKey secret, url string) {
	if !adminKey.fresh {
		return
	}
	fmt.Fprintf(w, `
Couponry is running at %[1]s
Its admin key is in %[2]s
Sign in with it at %[1]s/console/, or create a first coupon with:

  curl %[1]s/v1/coupons -H "X-API-Key: $(cat %[3]s)" \
    -d '{"name": "Welcome", "discount": {"type": "percent", "percent": 25}, "duration": {"type": "once"}, "activate": true}'

Every route is described at %[1]s/openapi.json

`, url, adminKey.file, "'"+strings.ReplaceAll(adminKey.file, "'", `'\''`)+"'")
}
