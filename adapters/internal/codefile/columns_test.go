package codefile_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/internal/codefile"
)

func TestAColumnIsReadUnderTheNameThatTheUserGives(t *testing.T) {
	for _, c := range []struct{ name, file, columns, want string }{
		{"no known heading", "Report\nHash;#;A=B\nABC;2;17.04.2027\nHash;#;A=B", "hash=code\n#=max_attachments\nA=B=Expires at", "ABC|2|||2027-04-17"},
		{"a heading that is otherwise ignored", "id\nABC", "ID=code", "ABC||||"},
		{"two columns swapped", "code,customer_id\ncus_1,ABC", "code=customer_id\ncustomer_id=code", "ABC||cus_1||"},
		{"an account", "code,Account Code\nABC,007", "", "ABC||007||"},
		{"Recurly's, whose own expires_at means something else", "text,used_at,deactivated_at,until,expires_at,account_code\nABC,2024-05-20,,2031-05-20,2025-01-01,a",
			"text=code\nused_at=applied_at\nuntil=expires_at", "ABC|0|||2031-05-20"},
	} {
		wantRows(t, c.name, c.file, codefile.Options{Column: c.columns}, c.want)
	}
	for columns, want := range map[string]string{
		"limit":                `"limit" must be THEIRS=OURS`,
		"limt=max_attachments": `names "limt", which is not among the file's columns: "code", "limit"`,
		"limit=maximum":        `gives the name "maximum", which is not one of code,`,
		"limit=code":           `"limit" is a second column for code`,
		"limit=attachments\nLimit=max_attachments": `gives "Limit" two names`,
	} {
		wantMention(t, "code,limit\nABC,1", codefile.Options{Column: columns}, want)
	}
}

func TestARefusedFileListsTheColumnsToAskAbout(t *testing.T) {
	for file, want := range map[string][]string{
		"code,left,note\nABC,1,x":                {"left"},
		"name,left,expires_at\nABC,1,2031-01-01": {"name", "left"},
		"PIN\n1234\n5678":                        {"PIN"},
	} {
		if source, err := codefile.Open([]byte(file), codefile.Options{}); err == nil || !slices.Equal(source.Unknown, want) {
			t.Errorf("%q gives %q, %v", file, source.Unknown, err)
		}
	}
}

func TestShopifysAutomaticDiscountsAreRefusedAsSuch(t *testing.T) {
	for _, file := range []string{
		shopify + "Autumn sale,-9.0,percentage,all,4,,,Active,\nOld sale,-5.0,percentage,all,4,,,Expired,",
		"Name,Value,Value Type,Type,Discount Class,Times Used In Total,Status,Start,End\nSALE,-9.0,percentage,Amount Off,order,4,Active,,",
	} {
		wantMention(t, file, codefile.Options{}, "looks like Shopify's export of automatic discounts")
	}
}

func TestALimitThatChangesNothingGetsANote(t *testing.T) {
	for _, c := range []struct {
		file     string
		existing int
		want     string
	}{
		{"code,max_attachments\nABC,1", 0, "The file gives every code a limit, so --max-attachments changed nothing."},
		{"code\nABC\nDEF", 2, "An import never changes a code that is already there, so --max-attachments changed nothing for 2 of the codes. To give such a code another limit, edit the code."},
		{"code\nABC", 0, ""},
	} {
		source, err := codefile.Open([]byte(c.file), codefile.Options{MaxAttachments: new(int64(3))})
		if got := strings.Join(source.Notes(c.existing), " "); err != nil || got != c.want {
			t.Errorf("%q gives %q, %v", c.file, got, err)
		}
	}
}
