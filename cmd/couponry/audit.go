package main

// auditCommands work on a ledger's log directly, without the service.
type auditCommands struct{}
