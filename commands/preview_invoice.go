package commands

import (
	"context"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

// PreviewInvoice is [Service.Quote] for trying out coupons and codes that are
// drafts or have not started. It records nothing.
func (s *Service) PreviewInvoice(ctx context.Context, c Caller, r domain.QuoteRequest) (Answer[domain.Preview], error) {
	return read(ctx, s, c, usecase.PreviewInvoice, func(view *projections.Snapshot, _ time.Time) (domain.Preview, error) {
		if err := r.Validate(); err != nil {
			return domain.Preview{}, err
		}
		preview, err := domain.PreviewInvoice(view, s.engine.Env(view, c.Actor), r)
		if err == nil {
			preview.Explanation = view.QuoteExplanation(preview.Invoice)
		}
		return preview, err
	})
}
