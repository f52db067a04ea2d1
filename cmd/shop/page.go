package main

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	_ "embed"
	"fmt"
	"html/template"
	"log"
	"net"
	"net/http"
	"strconv"
	"strings"
)

const customerCookie = "shop_customer"

//go:embed page.html
var pageSource string

var page = template.Must(template.New("").Parse(pageSource))

func (s shop) handler() http.Handler {
	mux := http.NewServeMux()
	route := func(pattern string, step func(*http.Request, *order) error) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			o := readOrder(w, r)
			err := step(r, o)
			if err == nil {
				err = page.Execute(w, o)
			}
			if err != nil {
				log.Print(err)
				http.Error(w, "The shop is having trouble. Please send the form again.", http.StatusBadGateway)
			}
		})
	}
	route("GET /{$}", func(*http.Request, *order) error { return nil })
	route("POST /check", func(r *http.Request, o *order) error { return s.check(r.Context(), o) })
	route("POST /pay", func(r *http.Request, o *order) error { return s.pay(r.Context(), o) })
	route("POST /remove", func(r *http.Request, o *order) error { return s.removeCode(r.Context(), o, r.PostFormValue("hold")) })
	return http.NewCrossOriginProtection().Handler(mux)
}

func readOrder(w http.ResponseWriter, r *http.Request) *order {
	shown, _ := strconv.ParseInt(r.PostFormValue("total"), 10, 64) // it is only compared with the real price
	address, _, _ := net.SplitHostPort(r.RemoteAddr)
	return &order{
		ID: cmp.Or(r.PostFormValue("order"), rand.Text()), Code: strings.TrimSpace(r.PostFormValue("code")), Price: invoice{Total: listPrice},
		customer: customerOf(w, r), visitor: fmt.Sprintf("%.8x", sha256.Sum256([]byte(address))),
		shown: cents(shown), declined: r.PostFormValue("card") == "declined",
	}
}

// customerOf makes each browser a customer. A real shop takes the customer from its own sign-in.
func customerOf(w http.ResponseWriter, r *http.Request) string {
	cookie, err := r.Cookie(customerCookie)
	if err != nil {
		cookie = &http.Cookie{Name: customerCookie, Value: rand.Text()[:12], Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode}
		http.SetCookie(w, cookie)
	}
	return "shopper_" + cookie.Value
}
