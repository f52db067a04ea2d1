package console

// Patterns lists the pattern of every route.
func Patterns(config Config) []string { return newConsole(config).patterns }
