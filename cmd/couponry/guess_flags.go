package main

import (
	"fmt"
	"time"

	"github.com/couponry/couponry/commands"
)

// maxGuesses bounds the throttle's memory, since it remembers each unknown code's time.
const maxGuesses = 1000

// guessFlags say when a visitor who tries unknown codes is refused.
type guessFlags struct {
	GuessLimit  int           `default:"10" placeholder:"N" help:"How many unknown codes one customer or client may try on checks and holds (default: ${default})."`
	GuessWindow time.Duration `default:"10m" placeholder:"DURATION" help:"How long each unknown code counts against --guess-limit (default: ${default})."`
}

// Validate is called by Kong.
func (f guessFlags) Validate() error {
	switch {
	case f.GuessLimit < 1 || f.GuessLimit > maxGuesses:
		return fmt.Errorf("--guess-limit must be from 1 to %d, not %d", maxGuesses, f.GuessLimit)
	case f.GuessWindow < time.Second:
		return fmt.Errorf("--guess-window must be at least 1s, not %s", f.GuessWindow)
	}
	return nil
}

func (f guessFlags) guessLimit() commands.GuessLimit {
	return commands.GuessLimit{Codes: f.GuessLimit, Window: f.GuessWindow}
}
