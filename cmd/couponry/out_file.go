package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// checkVacant refuses an --out at which a new SQLite file would replace or be mixed with an old one.
func checkVacant(out string) error {
	// SQLite would apply a write-ahead log or a journal of that name to the new file.
	for _, path := range []string{out, out + "-wal", out + "-journal"} {
		if info, err := os.Stat(path); err == nil && (info.Size() > 0 || !info.Mode().IsRegular()) {
			return fmt.Errorf("--out %s exists; remove it or choose another name", path)
		}
	}
	return nil
}

// withDraft calls a function with an empty temporary file, and renames the file to out only if the
// function succeeds.
func withDraft(out string, fill func(path string) error) error {
	out, err := filepath.Abs(out)
	if err != nil {
		return err
	}
	draft, err := os.CreateTemp(filepath.Dir(out), filepath.Base(out)+".*.part")
	if err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	if err = draft.Close(); err == nil {
		err = fill(draft.Name())
	}
	if err == nil {
		err = os.Rename(draft.Name(), out)
	}
	if err != nil {
		return errors.Join(err, os.Remove(draft.Name()))
	}
	return nil
}
