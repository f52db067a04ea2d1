package console

import (
	"io"

	"github.com/couponry/couponry/adapters/internal/codefile"
	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

// These are the other choices, beside singleUse, of how often an imported code can be used.
const (
	severalUses  = "several"
	unlimitedUse = "unlimited"
)

func importPage(v *visit) error { return showImport(v, nil) }

func showImport(v *visit, result *wire.ImportResult) error {
	coupon, err := v.couponForCodes()
	if err != nil {
		return err
	}
	return v.render("codes_import", couponTab[*wire.ImportResult]{coupon, "import", result})
}

// importLimit reads the limit for the codes whose rows state none. It is nil for no limit, and if nothing is chosen.
func (f *form) importLimit() *int64 {
	switch f.text("use") {
	case singleUse:
		return new(int64(1))
	case severalUses:
		if f.text("max_attachments") == "" {
			f.problems.Add("max_attachments", "is required")
		}
		return f.limit("max_attachments")
	}
	return nil
}

// importCodes shows its result in place of a redirect, because the notes on a file can be too long for a cookie.
func importCodes(v *visit) error {
	options := v.Form.withColumnAnswers(codefile.Options{
		DateOrder: codefile.DateOrder(v.Form.text("date_order")), Sheet: v.Form.text("sheet"), IgnoreColumns: v.Form.text("ignore_columns"),
		MaxAttachments: v.Form.importLimit(), Where: v.Form.text("where"),
	})
	domain.CheckOption(&v.Form.problems, "date_order", options.DateOrder)
	upload, _, err := v.r.FormFile("file")
	if err != nil {
		return domain.InvalidField("file", "is required")
	}
	defer upload.Close()
	content, err := io.ReadAll(upload)
	if err != nil {
		return err
	}
	if err := v.Form.problems.Err(); err != nil {
		return err
	}
	file, err := codefile.Open(content, options)
	if v.Form.askAbout(file.Unknown) {
		return domain.InvalidField("file", "has columns that are not known. Say below what each one holds, and choose the file again")
	} else if err != nil {
		return blame(err, "file", domain.Malformed, domain.TooLarge)
	}
	// If the limit must still be asked for, the file is only checked, so that its own problems are shown first.
	mustAsk := file.Unlimited > 0 && v.Form.text("use") != unlimitedUse
	request := commands.CodeStream{Coupon: v.r.PathValue("coupon"), Rows: file.Rows, Count: file.Count, DryRun: mustAsk || v.Form.checked("dry_run")}
	answer, err := v.service.ImportCodeStream(v.ctx, v.caller, request)
	if err != nil {
		return err
	}
	if mustAsk {
		return domain.InvalidField("use", "the file gives no limit for %s. Choose how often each can be used, and choose the file again", plural(file.Unlimited, "code"))
	}
	v.Form.values.Del(tokenField) // the next file is another request
	if !request.DryRun {
		v.Form.forgetColumns()
	}
	return showImport(v, &wire.ImportResult{Imported: answer.Value, Notes: file.Notes(answer.Value.Existing)})
}
