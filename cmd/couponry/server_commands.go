package main

// serverCommands start the service.
type serverCommands struct {
	Serve serveCommand `cmd:"" help:"Run the service."`
}
