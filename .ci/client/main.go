// Command client finalizes an invoice and reads a refusal through a client that check-release
// generates from the OpenAPI document. It takes a server's URL and an admin key.
package main

import (
	"context"
	"log"
	"net/http"
	"os"
)

func main() {
	ctx := context.Background()
	api, err := NewClientWithResponses(os.Args[1], WithRequestEditorFn(func(_ context.Context, r *http.Request) error {
		r.Header.Set("X-API-Key", os.Args[2])
		return nil
	}))
	if err != nil {
		log.Fatal(err)
	}

	coupon, err := api.CreateCouponWithResponse(ctx, nil, CouponRequest{
		Name: "Generated", Discount: Offer{Type: "percent", Percent: new("25")}, Duration: Duration{Type: "once"}, Activate: new(true),
	})
	if err != nil {
		log.Fatal(err)
	} else if coupon.JSON201 == nil {
		log.Fatalf("creating a coupon: %s", coupon.Body)
	}

	invoice, err := api.FinalizeInvoiceWithResponse(ctx, nil, InvoiceRequest{
		Id: "INV/2027/0001", CustomerId: "cus_1", Currency: "EUR",
		Lines:     []Line{{Id: "seats", Amount: 2000, TaxRate: new("19")}},
		Discounts: &[]OneOff{{Coupon: &coupon.JSON201.Id}},
	})
	if err != nil {
		log.Fatal(err)
	} else if invoice.JSON201 == nil || invoice.JSON201.Total != 1785 {
		log.Fatalf("finalizing: got %s, want a total of 1785", invoice.Body)
	}

	hold, err := api.PlaceHoldWithResponse(ctx, nil, HoldRequest{Code: new("UNKNOWN"), CustomerId: new("cus_1")})
	if err != nil {
		log.Fatal(err)
	} else if hold.ApplicationproblemJSON4XX == nil {
		log.Fatalf("holding an unknown code: got %s, want a problem", hold.Body)
	}
	switch code := hold.ApplicationproblemJSON4XX.Code; code {
	case ErrorCodeNotFound:
		log.Print("the generated client finalized an invoice, and knew a refusal by its code")
	case ErrorCodeTooManyAttempts:
		log.Fatal("the first unknown code was throttled")
	default:
		log.Fatalf("holding an unknown code: got %s", code)
	}
}
