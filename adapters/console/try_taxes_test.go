package console_test

import (
	"net/http"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestATriedInvoiceHasNamedTaxes(t *testing.T) {
	t.Parallel()
	u := newSite(t).signIn(testkit.AdminKey)
	for _, c := range []struct {
		taxes, rate string
		status      int
		want        []string
	}{
		{"GST 5 + QST 9.975", "", http.StatusOK, []string{"GST 0.51", "QST 1.01", "Taxable", "Total11.62 EUR"}},
		{"Federal tax 5 % + <QST> 9,5%", "", http.StatusOK, []string{"Federal tax", "<QST>", "Total11.57 EUR"}},
		{"GST 5, QST 9.975", "", http.StatusUnprocessableEntity, []string{"with + between the taxes"}},
		{"5", "", http.StatusUnprocessableEntity, []string{"a name and a rate"}},
		{"GST five", "", http.StatusUnprocessableEntity, []string{`The rate "five"`}},
		{"GST 5 + GST 6", "", http.StatusUnprocessableEntity, []string{"name of an earlier tax"}},
		{"GST 5", "19", http.StatusUnprocessableEntity, []string{"give one of the two"}},
	} {
		u.get("try").form("Get the quote", "line.amount", "10.10", "line.taxes", c.taxes, "line.tax_rate", c.rate).send().has(c.status, c.want...)
	}
}
