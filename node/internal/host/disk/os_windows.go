package disk

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// FreeBytes is what this user may still write to the disk that holds path.
func FreeBytes(path string) (int64, error) {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return 0, err
	}
	var free uint64
	err = windows.GetDiskFreeSpaceEx(name, &free, nil, nil)
	return int64(free), err
}

// Windows cannot sync a directory; NTFS journals names by itself.
func syncDir(string) error { return nil }

func isFull(err error) bool {
	return errors.Is(err, windows.ERROR_DISK_FULL) || errors.Is(err, windows.ERROR_HANDLE_DISK_FULL)
}

func isAbsent(err error) bool { return errors.Is(err, os.ErrNotExist) }
