package cli_test

import (
	"os"
	"testing"

	"github.com/usnode/usnode/test/harness"
)

func TestBenchHoldsTransfersAgainstTheirFloor(t *testing.T) {
	var figures []struct {
		Name  string
		Value float64
	}
	dir := t.TempDir()
	harness.Usnode("bench", "--only", "1-of-1", "--size", "8MiB", "--dir", dir).JSON(t, &figures)
	got := map[string]float64{}
	for _, f := range figures {
		got[f.Name] = f.Value
	}
	for _, direction := range []string{"upload", "download"} {
		measured, floor, share := got[direction+": measured"], got[direction+": floor"], got[direction+": of the floor"]
		if measured <= 0 || floor <= 0 || share != 100*measured/floor {
			t.Errorf("%s: %v of %v MB/s is not %v%%", direction, measured, floor, share)
		}
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("it left %v behind (%v)", left, err)
	}
	harness.Usnode("bench", "--only", "nothing").Fails(t)
}
