package journal

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"
)

// fill sets every field at random.
func fill(random *rand.Rand, v reflect.Value) {
	texts := []string{"", "plain", `"quoted" \ <b>&`, "\x00\n\t\x7f\u2028é😀", strings.Repeat("long", 200)}
	switch target := v.Addr().Interface().(type) {
	case *time.Time:
		*target = time.Unix(random.Int64N(3e11), random.Int64N(2)*random.Int64N(1e9)).In(time.FixedZone("", random.IntN(3)*1800))
		return
	case *uuid.UUID:
		target[random.IntN(len(target))] = byte(random.Uint32())
		return
	}
	switch v.Kind() {
	case reflect.String:
		if v.SetString(texts[random.IntN(len(texts))]); random.IntN(50) == 0 {
			v.SetString("not UTF-8: \xff")
		}
	case reflect.Bool:
		v.SetBool(random.IntN(2) == 0)
	case reflect.Struct:
		for _, field := range v.Fields() {
			fill(random, field)
		}
	case reflect.Pointer:
		if random.IntN(2) == 0 {
			v.Set(reflect.New(v.Type().Elem()))
			fill(random, v.Elem())
		}
	case reflect.Slice:
		for i := range random.IntN(4) {
			v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
			fill(random, v.Index(i))
		}
	default:
		v.SetInt(random.Int64N(2) * random.Int64N(1<<31))
	}
}

func TestAHeaderIsEncodedAsItsTagsSay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		var header Header
		fill(random, reflect.ValueOf(&header).Elem())
		want, wantErr := json.Marshal(header)
		got, err := marshal(&header)
		if (err == nil) != (wantErr == nil) || err == nil && !bytes.Equal(got, want) {
			t.Fatalf("got %s (%v), want %s (%v)", got, err, want, wantErr)
		}
	}
}
