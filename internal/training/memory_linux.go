package training

import (
	"github.com/apache/arrow-go/v18/arrow"
	"golang.org/x/sys/unix"
)

func adviseHugePages(values []float64) {
	_ = unix.Madvise(arrow.GetBytes(values), unix.MADV_HUGEPAGE) // it is only advice
}
