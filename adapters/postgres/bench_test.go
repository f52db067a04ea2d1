package postgres_test

import (
	"fmt"
	"testing"

	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/storetest"
)

func BenchmarkAppend(b *testing.B) {
	for _, events := range []int{2, 128} {
		b.Run(fmt.Sprint(events, " events"), func(b *testing.B) {
			store := pgtest.Open(b, pgtest.URL(b), "default")
			records := storetest.Command(0, events)
			for b.Loop() {
				if err := store.Append(b.Context(), records); err != nil {
					b.Fatal(err)
				}
				for i := range records {
					records[i].Position += int64(events)
				}
			}
		})
	}
}
