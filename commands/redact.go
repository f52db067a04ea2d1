package commands

import (
	"context"

	"github.com/couponry/couponry/commands/internal/redact"
)

type (
	// A Redaction says which customers' ids and which texts to remove from an export.
	Redaction = redact.Request
	// An ExportSource is an export that is read once from its start.
	ExportSource = redact.Export
	// Redacted describes a redacted export. It holds nothing that was removed.
	Redacted = redact.Result
)

// Redact writes an export in which ids and texts are replaced by random ones, and the chain is hashed anew.
// The caller must check the result with [Verify], and must discard it after an error.
func Redact(ctx context.Context, r Redaction, to Archive) (Redacted, error) {
	return redact.Redact(ctx, r, to)
}
