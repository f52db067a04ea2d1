package main

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/couponry/couponry/adapters/exportfile"
)

// An exportInput is an export that can be read more than once.
type exportInput struct {
	file    *os.File
	size    int64
	gzipped bool
}

// withExport opens a file, or standard input for "-". What arrives through a
// pipe is first copied to a temporary file.
func withExport(path string, use func(exportInput) error) (err error) {
	file, size, err := openInput(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if size >= 0 {
		return use(exportInput{file: file, size: size})
	}
	spool, err := os.CreateTemp("", "couponry-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, spool.Close(), os.Remove(spool.Name())) }()
	if size, err = io.Copy(spool, file); err != nil {
		return fmt.Errorf("reading %s: %w", path, err)
	}
	return use(exportInput{file: spool, size: size})
}

// unpacked returns the input so that it is unpacked as it is read, if it is gzipped.
func (in exportInput) unpacked() exportInput {
	var magic [2]byte
	_, err := in.file.ReadAt(magic[:], 0)
	in.gzipped = err == nil && magic == [2]byte{0x1f, 0x8b}
	return in
}

// read calls a function with a reader that starts at the beginning of the export.
func (in exportInput) read(std streams, doing string, use func(*exportfile.Reader) error) error {
	bar := newLogBar(std, doing, in.size, true)
	defer bar.Close()
	var content io.Reader = meteredFile{io.NewSectionReader(in.file, 0, in.size), bar}
	if in.gzipped {
		var err error
		if content, err = gzip.NewReader(content); err != nil {
			return fmt.Errorf("unpacking the export: %w", err)
		}
	}
	return use(exportfile.NewReader(content))
}
