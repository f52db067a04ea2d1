package memory

import "testing"

func TestThePartsAddUpToTheSize(t *testing.T) {
	for _, size := range []Size{Least, Default, 1 << 30, 1 << 40} {
		used := program + size.Heap()
		if !blocksOnHeap {
			used += size.blocksOutsideHeap()
		}
		if spare := int64(size) - used; spare < 0 || spare >= 100 {
			t.Errorf("the parts of %d bytes add up to %d", size, used)
		}
	}
}

func TestNoSizeMeansTheDefaultAndASmallOneTheLeast(t *testing.T) {
	if Size(0).Rows() != Default.Rows() || Size(1).Rows() != Least.Rows() || Least.Rows() <= 0 {
		t.Errorf("rows get %d with no size and %d with one byte", Size(0).Rows(), Size(1).Rows())
	}
}
