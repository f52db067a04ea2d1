// Package memory divides the memory that a process may use among the things that can use more or less of it.
package memory

import "cmp"

const mib = 1 << 20

// A Size is the bytes that a whole process may use. Zero stands for [Default].
type Size int64

const (
	// Default keeps a process under 300 MB.
	Default Size = 280 * mib
	// Least is the smallest size at which the service works well.
	Least Size = 192 * mib
)

// These parts are the same for every size.
const (
	program     = 64 * mib // its code, and SQLite
	leastWork   = 72 * mib // requests, batches and garbage
	leastBlocks = 24 * mib
)

// percent is a share of what the fixed parts leave.
func (s Size) percent(share int64) int64 {
	return (int64(max(cmp.Or(s, Default), Least)) - program - leastWork - leastBlocks) / 100 * share
}

// Rows is for the cache of customers' rows.
func (s Size) Rows() int64 { return s.percent(63) }

func (s Size) forStore() int64 { return leastBlocks + s.percent(15) }

// Filter is for telling without a read that a key, such as the id of a new invoice, is absent.
func (s Size) Filter() int64 { return s.percent(3) }

// work is for all that is not a cache.
func (s Size) work() int64 { return leastWork + s.percent(19) }

// Analyses is the part of the working memory that backtests and the like may take together.
func (s Size) Analyses() int64 { return s.work() / 2 }

// Blocks is for the views' store: the blocks that it has read, and the changes that it has not flushed.
func (s Size) Blocks() int64 {
	if blocksOnHeap {
		return s.forStore()
	}
	return s.forStore() / 4 * 3
}

// Heap is the limit for Go's garbage collector.
func (s Size) Heap() int64 {
	if blocksOnHeap {
		return s.work() + s.Rows() + s.Filter() + s.forStore()
	}
	return s.work() + s.Rows() + s.Filter() + s.forStore() - s.blocksOutsideHeap()
}

// blocksOutsideHeap is what the C library takes for the blocks. It wastes about two fifths of that between them.
func (s Size) blocksOutsideHeap() int64 { return s.Blocks() / 3 * 5 }
