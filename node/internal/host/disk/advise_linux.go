package disk

import (
	"os"

	"golang.org/x/sys/unix"
)

func noReadAhead(file *os.File) { _ = unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_RANDOM) } // only advice
