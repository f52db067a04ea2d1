package domain

import "time"

// InvoiceFinalized records a priced invoice.
type InvoiceFinalized struct{ Invoice }

// Type implements [Event].
func (InvoiceFinalized) Type() EventType { return TypeInvoiceFinalized }

// Subjects implements [Event].
func (e InvoiceFinalized) Subjects() []Subject { return DiscountRef{Target: e.target()}.Subjects() }

// InvoiceVoided records that an invoice was voided.
type InvoiceVoided struct {
	Target
	VoidedAt time.Time `json:"voided_at"`
	Reason   string    `json:"reason,omitzero"`
}

// Type implements [Event].
func (InvoiceVoided) Type() EventType { return TypeInvoiceVoided }

// Subjects implements [Event].
func (e InvoiceVoided) Subjects() []Subject { return DiscountRef{Target: e.Target}.Subjects() }
