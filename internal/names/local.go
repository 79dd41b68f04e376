package names

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

// LocalPath returns where under the folder root to write the file or folder
// relativeName. It refuses, with ErrInvalid, a name that this system would take
// for something else, and one that leads through a link that is under root now.
func LocalPath(root, relativeName string) (string, error) {
	if err := Check(relativeName); err != nil {
		return "", err
	}
	path := root
	for element := range strings.SplitSeq(strings.TrimSuffix(relativeName, "/"), "/") {
		if !filepath.IsLocal(element) || runtime.GOOS == "windows" && unfitForWindows.MatchString(element) {
			return "", invalid(relativeName, fmt.Sprintf("a file cannot be called %q on this system; download it alone, under another name", element))
		}
		path = filepath.Join(path, element)
		if isLink(path) {
			return "", invalid(relativeName, fmt.Sprintf("%q is a link, which may lead out of the folder; download to another folder", path))
		}
	}
	return path, nil
}

// unfitForWindows matches forbidden characters, the endings that Windows drops, and devices.
var unfitForWindows = regexp.MustCompile(`[\x00-\x1f<>:"\\|?*]|[. ]$|(?i)^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[1-9¹²³]) *(\.|$)`)

// isLink also knows Windows junctions, which are irregular files that can be read as links.
func isLink(path string) bool {
	info, err := os.Lstat(path)
	if err != nil || info.Mode()&(fs.ModeSymlink|fs.ModeIrregular) == 0 {
		return false
	}
	_, err = os.Readlink(path)
	return err == nil
}
