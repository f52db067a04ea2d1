package wire

import "github.com/couponry/couponry/commands"

// A FailedLine is the problem that stands in for one invoice or credit note of a billing run.
type FailedLine struct {
	Error
	Line       int    `json:"line"`
	ID         string `json:"id,omitzero"`
	CreditNote bool   `json:"credit_note,omitzero"` // whether the line was read as a credit note
}

// An ImportResult is the answer to importing a file of codes.
type ImportResult struct {
	commands.Imported
	Notes []string `json:"notes" doc:"All that was passed over or assumed in reading the file."`
}
