package commands

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

const (
	// rowsPerChunk is small enough for one append, even if every row has long limits of its own. Do not
	// change it: the parts of a job are numbered by it, and a retry continues from a stored part number.
	rowsPerChunk = 250
	// rowsPerCheck is how many rows are checked on one snapshot, which remembers every row that it has read.
	rowsPerCheck = 2000
)

// Imported tells what an import did or, on a dry run, would do.
type Imported struct {
	Created   int  `json:"created"`
	Existing  int  `json:"existing" doc:"Codes that the coupon already had, active or not. They are left as they are."`
	Differing int  `json:"differing" doc:"How many of the existing codes have other limits than the file gives."`
	DryRun    bool `json:"dry_run"`
}

// A CodeStream is a [domain.ImportRequest] whose rows need not all be in memory. Both have the same JSON, which is hashed.
type CodeStream struct {
	Coupon string   `json:"coupon"`
	Rows   CodeRows `json:"rows"`
	DryRun bool     `json:"dry_run,omitzero"`
	// Count is the number of rows.
	Count int `json:"-"`
}

// CodeRows yields the same rows, from the top, each time that it is called.
type CodeRows iter.Seq[domain.CodeRow]

// MarshalJSONTo implements [json.MarshalerTo].
func (rows CodeRows) MarshalJSONTo(out *jsontext.Encoder) error {
	if err := out.WriteToken(jsontext.BeginArray); err != nil {
		return err
	}
	for row := range rows {
		if err := json.MarshalEncode(out, &row); err != nil {
			return err
		}
	}
	return out.WriteToken(jsontext.EndArray)
}

// chunks yields the rows some at a time, each time in a new slice.
func (rows CodeRows) chunks(size int) iter.Seq[[]domain.CodeRow] {
	return func(yield func([]domain.CodeRow) bool) {
		chunk := make([]domain.CodeRow, 0, size)
		for row := range rows {
			if chunk = append(chunk, row); len(chunk) == size {
				if !yield(chunk) {
					return
				}
				chunk = make([]domain.CodeRow, 0, size)
			}
		}
		if len(chunk) > 0 {
			yield(chunk)
		}
	}
}

// Validate checks the request as a whole, and not its rows.
func (r CodeStream) Validate() error {
	whole := domain.ImportRequest{Coupon: r.Coupon}
	for whole.Rows = range r.Rows.chunks(1) {
		break
	}
	return whole.Validate()
}

// ImportCodes is [Service.ImportCodeStream] for rows that are in memory.
func (s *Service) ImportCodes(ctx context.Context, c Caller, r domain.ImportRequest) (Answer[Imported], error) {
	return s.ImportCodeStream(ctx, c, CodeStream{r.Coupon, CodeRows(slices.Values(r.Rows)), r.DryRun, len(r.Rows)})
}

// ImportCodeStream checks a whole file against the ledger, and then creates its codes. It records them in
// chunks, so that other commands can run in between. If the request is interrupted, the recorded codes
// stay, and importing the file again adds the rest. If a chunk is refused, the recorded codes are
// withdrawn.
func (s *Service) ImportCodeStream(ctx context.Context, c Caller, r CodeStream) (Answer[Imported], error) {
	hash, began, err := s.beginBulk(ctx, c, "begin_import_codes", usecase.ImportCodes, r)
	if err != nil {
		return Answer[Imported]{}, err
	}
	job := codeJob{service: s, caller: c, hash: hash, parts: (r.Count + rowsPerChunk - 1) / rowsPerChunk}
	if _, err := job.resume(ctx); err != nil {
		return Answer[Imported]{}, err
	}
	checked, err := s.checkImport(ctx, c, r)
	if domain.CodeOf(err) == domain.Invalid {
		err = job.stop(ctx, err) // an interrupted request with the same key may have made codes
	}
	if err != nil {
		return Answer[Imported]{}, err
	}
	plan := checked.Value
	answer := Answer[Imported]{Imported{Differing: plan.Differing, DryRun: r.DryRun}, Outcome{Position: checked.Position, Replayed: began.Replayed}}
	if r.DryRun {
		answer.Value.Existing = len(slices.DeleteFunc(plan.Known, func(known bool) bool { return !known }))
		answer.Value.Created = len(plan.Known) - answer.Value.Existing
		return answer, nil
	}
	part := 0
	for chunk := range r.Rows.chunks(rowsPerChunk) {
		rows := chunk[:0]
		for i, row := range chunk {
			if !plan.Known[part*rowsPerChunk+i] {
				rows = append(rows, row)
			}
		}
		part++
		request := usecase.CodesToImport{CouponID: plan.CouponID, Rows: rows}
		recorded, err := job.record(ctx, part, newCommand(usecase.ImportCodes, request, showResource))
		if err != nil {
			// If every code exists already, this request repeats a finished import, whose codes must stay.
			if slices.Contains(plan.Known, false) {
				err = job.stop(ctx, err)
			}
			return Answer[Imported]{}, err
		}
		created, _ := strconv.Atoi(recorded.Value) // the rule makes its count its resource
		answer.Value.Created += created
		answer.Position, answer.Recorded = recorded.Position, answer.Recorded || recorded.Recorded
	}
	answer.Value.Existing = len(plan.Known) - answer.Value.Created
	return answer, nil
}

// checkImport checks every row. The ledger may move on meanwhile, so each chunk is checked again when it is recorded.
func (s *Service) checkImport(ctx context.Context, c Caller, r CodeStream) (answer Answer[domain.ImportPlan], err error) {
	check, texts := domain.ImportCheck{Coupon: r.Coupon}, new(projections.CodeTexts)
	for rows := range r.Rows.chunks(rowsPerCheck) {
		checked, err := report(ctx, s, c, usecase.ImportCodes, func(view *projections.Snapshot, _ time.Time) (struct{}, error) {
			err := check.Add(view, rows, texts.In(view).Had)
			return struct{}{}, errors.Join(texts.Err(), err)
		})
		if answer.Outcome = checked.Outcome; err != nil {
			return answer, err
		}
	}
	answer.Value, err = check.Plan()
	return answer, err
}
