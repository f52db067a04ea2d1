package projections

import (
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections/internal/tables"
)

const sandboxID = "ledger"

var sandboxRows = tables.New("sandbox", tables.AsJSON[domain.Sandbox](), tables.RememberFew)

func (s *Snapshot) foldSandbox(entry *journal.Entry) {
	switch entry.Event.(type) {
	case domain.SandboxCreated, domain.ClockMoved:
		sandboxRows.Put(s.db, sandboxID, s.Sandbox().Evolve(entry.Position, entry.Event))
	}
}

// Sandbox says whether the ledger is a sandbox, and how its clock stands.
func (s *Snapshot) Sandbox() domain.Sandbox { return sandboxRows.Value(s.db, sandboxID) }

// Clock returns what the ledger's clock shows at a real time, and the last time that it is known to have shown.
func (s *Snapshot) Clock(realTime time.Time) (now, last time.Time) {
	sandbox := s.Sandbox()
	if last = s.at; sandbox.On() && sandbox.MovedBy == s.head.Position {
		last = sandbox.MovedTo // a move is recorded at the time that it leaves
	}
	return sandbox.LedgerTime(realTime), last
}
