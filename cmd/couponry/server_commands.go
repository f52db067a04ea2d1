package main

// serverCommands start the service.
type serverCommands struct {
	Serve serveCommand `cmd:"" help:"Run the service."`
	Init  initCommand  `cmd:"" help:"Make an empty ledger, for serve --require-ledger. Changes nothing if the ledger exists."`
	Demo  demoCommand  `cmd:"" help:"Tour the console on a throwaway ledger with a few months of history."`
}
