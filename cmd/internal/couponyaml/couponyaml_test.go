package couponyaml_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/cmd/internal/couponyaml"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

const start = "coupons:\n  - name: A\n    discount: {type: percent, percent: 12.50}\n    duration: {type: once}\n"

// read gives a refusal's first problem with its line.
func read(text string) (commands.CouponFile, error) {
	document, err := couponyaml.Parse(strings.NewReader(text))
	if err != nil {
		return commands.CouponFile{}, err
	}
	file, err := document.Coupons()
	if refusal, refused := errors.AsType[*domain.Refusal](err); refused && len(refusal.Fields) > 0 {
		line, words := document.Locate(refusal.Fields[0])
		err = fmt.Errorf("line %d: %s", line, words)
	}
	return file, err
}

func TestValuesAreReadAsTyped(t *testing.T) {
	for _, c := range []struct{ text, path, want string }{
		{start + "    reference: NO", "[reference,discount.percent]", `["NO","12.5"]`},
		{start + "    reference: null", "reference", `"null"`},
		{start + "    codes: [00731, 1e3, 0x1F, NULL, {code: 1_000, customer_id: 1.10}]", "[codes.#.code,codes.4.customer_id]", `[["00731","1e3","0x1F","NULL","1_000"],"1.10"]`},
		{start + "    expires_at: 2027-03-31", "expires_at", `"2027-03-31"`},
		{start + "    limits: {attachments: 010, redemptions: '5', budget: null}", "limits", `{"attachments":10,"redemptions":5}`},
		{start + "    exclusive: Yes\n    description: yes\n    starts_at: ~", "[exclusive,description,starts_at]", `[true,"yes"]`},
		{start + "    metadata: {<<: [{a: 1, b: 1}, {b: 2, c: 2}], a: 12:30}", "metadata", `{"a":"12:30","b":"1","c":"2"}`},
		{"---\n" + start + "---\n", "name", `"A"`},
		{"\uFEFF" + strings.ReplaceAll(start, "\n", "\r\n"), "name", `"A"`},
		{`{"coupons":[{"name":"\ud83c\udf89\/","reference":7,"discount":{"type":"amount","amounts":{"EUR":1e3}},"duration":{"type":"once"},"description":null}]}`,
			"[name,reference,discount.amounts.EUR,description]", `["🎉/","7",1000]`},
		{`{coupons: [{name: A, discount: {type: percent, percent: 1}, duration: {type: once}},]}`, "name", `"A"`},
	} {
		file, err := read(c.text)
		body, _ := json.Marshal(file, json.Deterministic(true))
		if got := gjson.GetBytes(body, "coupons.0").Get(c.path).Raw; err != nil || got != c.want {
			t.Errorf("%s\ngives %s (%v), want %s", c.text, got, err, c.want)
		}
	}
}

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	laughs := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 12; i++ {
		laughs += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d,", i-1), 9))
	}
	for _, c := range [][2]string{
		{"# nothing\n", "the file is empty"},
		{"coupons:\n", "line 1: coupons is required"},
		{"- name: A\n", "line 1: the file must have the field coupons"},
		{start + "prune: true\n", "line 5: prune is not a field of the file"},
		{start + "---\n" + start, "line 6: a second document"},
		{start + "    name: B\n", `line 5: "name" is given twice, first in line 2`},
		{start + "    limits:\n      atachments: 1\n", "line 6: limits.atachments is not a known field"},
		{start + "    minimum_subtotal: {EUR: 10.0}\n", "line 5: minimum_subtotal.EUR must be a whole number in minor units"},
		{start + "    limits: {attachments: 0x10}\n", "line 5: limits.attachments must be a whole number"},
		{start + "    codes:\n      - ABC\n      - max_attachments: 1\n", "line 7: code is required"},
		{start + "    description: !important sale\n", `line 5: the tag "!important" is not supported`},
		{start + "    description: {{ text }}\n", "line 5: a field's name must be text"},
		{start + "    description: caf\xe9\n", "line 5: this is not Unicode text"},
		{start + "\tname: B\n", "this is not valid YAML: line"},
		{"{\n\"coupons\": [\n{\"name\": \"A\"", "line 3: this is not valid JSON"},
		{"{\"coupons\": [],\n\"other\": 1}", "line 2: other is not a known field"},
		{start + "#" + strings.Repeat(" ", couponyaml.MaxSize), "over the limit of 8 MiB"},
		{"coupons: " + strings.Repeat("[", 20) + strings.Repeat("]", 20), "more than 20 levels deep"},
		{"coupons: " + strings.Repeat("[", 100_000), "more than 20 levels deep"},
		{`{"coupons": ` + strings.Repeat("[", 100_000), "more than 20 levels deep"},
		{"coupons: &a [*a]", "an alias stands inside the value that it names"},
		{"a: &a x\nb: [" + strings.Repeat("*a,", 10_001) + "]", "over the limit of 10000 aliases"},
		{laughs, "with its aliases written out, the file is over the limit"},
	} {
		if _, err := read(c[0]); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.200s\ngives %v, want %s", c[0], err, c[1])
		}
	}
}

func TestAnyTextComesBackAsItWasWritten(t *testing.T) {
	parts := []string{
		"", " ", "a", "é", "🎉", "\n", "\r", "\t", "\u0085", "\u2028", "\uFEFF", "\x1b", "\x7f", "\x1a", "#", ": ", "- ", "<<", "&a", "*a", "!x", "|", "'", `"`, `\`,
		"{", "[", ",", "~", "null", "No", "0", "007", "1e3", "2027-03-31", "---", "%", strings.Repeat("long ", 40),
	}
	file, err := read(start)
	if err != nil {
		t.Fatal(err)
	}
	random, coupon := rand.New(rand.NewPCG(1, 2)), &file.Coupons[0]
	text := func() (s string) {
		for range 1 + random.IntN(3) {
			s += parts[random.IntN(len(parts))]
		}
		return s
	}
	for range 600 {
		coupon.Name, coupon.Description, coupon.Metadata, coupon.AppliesTo.Plans = text(), text(), map[string]string{text(): text()}, []string{text()}
		written, err := couponyaml.Format(file)
		if err != nil {
			t.Fatal(err)
		}
		again, err := read(string(written))
		if err != nil {
			t.Fatalf("%s\ngives %v", written, err)
		}
		got := again.Coupons[0]
		if got.Name != coupon.Name || got.Description != coupon.Description || !maps.Equal(got.Metadata, coupon.Metadata) || got.AppliesTo.Plans[0] != coupon.AppliesTo.Plans[0] {
			t.Fatalf("%s\ngives %+v", written, got)
		}
		if bytes.ContainsAny(written, "\x1b\r\u0085\u2028") {
			t.Fatalf("%q has a character that is not escaped", written)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(start + "    metadata: &m {<<: {a: b}}\n    codes: [ABC, {code: DEF, active: no}]\n")
	f.Add(`{"coupons": [{"name": "A", "limits": {"attachments": 1}}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := read(text); err == nil {
			if _, err := couponyaml.Format(file); err != nil {
				t.Error(err)
			}
		}
	})
}
