package httpapi

import (
	"net/http"
	"reflect"
	"strings"

	"github.com/couponry/couponry/adapters/internal/codefile"
	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/domain/usecase"
)

type importQuery struct {
	Coupon string `json:"coupon" doc:"The coupon's id or reference."`
	DryRun bool   `json:"dry_run,omitzero" doc:"Check the file and count, but write nothing."`
	codefile.Options
}

func importRoute() route {
	return route{
		method: http.MethodPost, path: "/v1/promotion-codes/import", id: "importCodes", needs: usecase.ImportCodes, creates: true, repeatable: true,
		summary: "Import promotion codes from CSV, TSV, xlsx, a bare list or another product's export; answers 200 if it adds nothing",
		query:   reflect.TypeFor[importQuery](), answer: reflect.TypeFor[wire.ImportResult](),
		bodyTypes: []string{"application/octet-stream"}, serve: importCodes,
	}
}

func importCodes(c *call) error {
	parameters, err := parametersOf(c)
	if err != nil {
		return err
	}
	parameters.Set("column", strings.Join(parameters["column"], "\n"))
	query, err := wire.DecodeQuery[importQuery](parameters)
	if err != nil {
		return err
	}
	body, err := c.body(maxBulkBody)
	if err != nil {
		return err
	}
	file, err := codefile.Open(body, query.Options)
	if err != nil {
		return err
	}
	answer, err := c.service.ImportCodeStream(c.ctx, c.caller, commands.CodeStream{Coupon: query.Coupon, Rows: file.Rows, Count: file.Count, DryRun: query.DryRun})
	if err != nil {
		return err
	}
	return c.reply(statusOf(true, answer.Outcome), answer.Outcome, wire.ImportResult{Imported: answer.Value, Notes: file.Notes(answer.Value.Existing)})
}
