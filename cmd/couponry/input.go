package main

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"unicode"
)

// openInput opens a file, or standard input for "-". Its size is -1 for a pipe.
func openInput(path string) (file *os.File, size int64, err error) {
	if file = os.Stdin; path != "-" {
		if file, err = os.Open(path); err != nil {
			return nil, 0, err
		}
	}
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, 0, errors.Join(err, file.Close())
	case info.IsDir():
		return nil, 0, errors.Join(fmt.Errorf("%s is a folder, not a file", path), file.Close())
	case info.Mode().IsRegular():
		return file, info.Size(), nil
	}
	return file, -1, nil
}

// printable keeps text from a file from acting on the terminal, or forging a line of output.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
