package main

// serverCommands start the service.
type serverCommands struct {
	Serve serveCommand `cmd:"" help:"Run the service."`
	Demo  demoCommand  `cmd:"" help:"Tour the console on a throwaway ledger with a few months of history."`
}
