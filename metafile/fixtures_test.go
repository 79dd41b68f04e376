package metafile

import (
	"bytes"
	"os"
	"testing"
)

// The files in testdata were written by the first release. Users hold files
// like them: never regenerate them, and add new ones for a new version.

func TestMetafileFixture(t *testing.T) {
	b := must(os.ReadFile("testdata/v2/file.usa"))
	f := must(read(b))
	wantEqual(t, f, sampleFile())
	if !bytes.Equal(unzipped(written(f)), unzipped(b)) {
		t.Error("Write no longer gives the fixture's tar bytes")
	}
	for _, hosts := range []uint{0b0011, 0b1100} {
		wantEqual(t, must(rebuilt(b, keepHosts(os.DirFS("testdata/v2"), hosts))), randomBytes(1, 1000))
	}
}

func TestContractFixture(t *testing.T) {
	b := must(os.ReadFile("testdata/v5.contract"))
	c := must(ReadContract(bytes.NewReader(b)))
	wantEqual(t, c, sampleContract(5))
	if !bytes.Equal(contractBytes(c), b) {
		t.Error("WriteContract no longer gives the fixture's bytes")
	}
}
