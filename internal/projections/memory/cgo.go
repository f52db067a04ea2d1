//go:build cgo

package memory

// With cgo, Pebble takes its blocks from the C library.
const blocksOnHeap = false
