package discountfile_test

import (
	"slices"
	"testing"

	"github.com/couponry/couponry/cmd/internal/discountfile"
)

func TestUnitsUsedAreRead(t *testing.T) {
	for name, c := range map[string]struct {
		file string
		want []string
	}{
		"whole, decimal, zero and blank": {"customer_id,coupon,units_used\na,PACK,400\nb,PACK,12.5\nc,PACK,0\nd,PACK,\n", []string{"400", "12.5", "", ""}},
		"a decimal comma":                {"customer_id;coupon;Units used\na;PACK;12,5\n", []string{"12.5"}},
	} {
		file, err := discountfile.Read([]byte(c.file), discountfile.Options{})
		var got []string
		for _, row := range file.Rows {
			if row.UnitsUsed.IsZero() {
				got = append(got, "")
			} else {
				got = append(got, row.UnitsUsed.String())
			}
		}
		if err != nil || len(file.Problems) > 0 || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, %v, %v", name, got, file.Problems, err)
		}
	}
}

func TestUnitsUsedThatAreNoNumberRefuseTheirRow(t *testing.T) {
	file, err := discountfile.Read([]byte("customer_id,coupon,units_used\na,PACK,many\nb,PACK,3\n"), discountfile.Options{})
	if err != nil || len(file.Problems) != 1 || len(file.Rows) != 1 || file.Rows[0].CustomerID != "b" {
		t.Errorf("got the rows %+v, %v, %v", file.Rows, file.Problems, err)
	}
}
