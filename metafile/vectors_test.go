package metafile

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math/bits"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/usnode/usnode/metafile/internal/sia"
	"github.com/usnode/usnode/proof"
)

// vectors holds files written by the us library itself.
var vectors = os.DirFS("../../shared/vectors/us")

type vector struct {
	Layout string

	Dir   string
	Index struct {
		Version, MinShards int
		Filesize           int64
		Mode               fs.FileMode
		ModTime            time.Time
		MasterKey          HexBytes
		Hosts              []string
	}
	Shards [][]struct {
		MerkleRoot                                proof.Hash
		Offset, Length, SegmentIndex, NumSegments uint32
		Nonce, Checksum                           HexBytes
	}
	PlaintextSHA256 HexBytes

	File                                                   string
	Version                                                int
	ID, HostKey, RenterPublicKey, RenterSeed, RevisionHash HexBytes
	SectorRoots                                            []proof.Hash
	Signatures                                             []struct{ Signature HexBytes }
	Revision                                               struct {
		NewRevisionNumber, NewFileSize, NewWindowStart, NewWindowEnd uint64
		NewFileMerkleRoot                                            proof.Hash
		NewUnlockHash                                                HexBytes
		NewValidProofOutputs, NewMissedProofOutputs                  []vectorOutput
	}
}

type vectorOutput struct {
	Value      string
	UnlockHash HexBytes
}

func loadVectors(t *testing.T) (all map[string]vector) {
	b, err := fs.ReadFile(vectors, "expected.json")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the us library's test vectors are absent")
	}
	check(json.Unmarshal(must(b, err), &all))
	return all
}

func readVector(t *testing.T, path string) []byte {
	loadVectors(t)
	return must(fs.ReadFile(vectors, path))
}

func inspect(b []byte) (*Description, error) { return Inspect(bytes.NewReader(b)) }

func wantEqual(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func wantNoSecret(t *testing.T, d *Description, secret HexBytes) {
	t.Helper()
	if strings.Contains(string(must(json.Marshal(d))), secret.String()) {
		t.Error("the description holds the secret key")
	}
}

func TestVectors(t *testing.T) {
	all := loadVectors(t)
	if len(all) < 9 {
		t.Errorf("only %d vectors", len(all))
	}
	for name, v := range all {
		t.Run(name, func(t *testing.T) {
			if v.Dir == "" {
				testContractVector(t, v)
				return
			}
			testMetafileDescription(t, v)
			testMetafileRebuild(t, v)
		})
	}
}

func testMetafileDescription(t *testing.T, v vector) {
	d := must(inspect(readVector(t, v.Dir+"/file.usa")))
	if !strings.Contains(d.Layout, v.Layout) {
		t.Errorf("layout %q, want %q among them", d.Layout, v.Layout)
	}
	want := &FileInfo{
		Size: v.Index.Filesize, Mode: v.Index.Mode, ModTime: v.Index.ModTime, Hash: HashBLAKE2b,
		MinShards: v.Index.MinShards, TotalShards: len(v.Shards), Shards: make([][]SliceInfo, len(v.Shards)),
	}
	for i, shard := range v.Shards {
		host, _ := decodeHex32(strings.TrimPrefix(v.Index.Hosts[i], "ed25519:"))
		want.Hosts = append(want.Hosts, host[:])
		for _, s := range shard {
			want.Shards[i] = append(want.Shards[i], SliceInfo{s.MerkleRoot, s.Offset + 64*s.SegmentIndex, s.Length + 64*s.NumSegments, s.Nonce, s.Checksum})
		}
	}
	wantEqual(t, d, &Description{Kind: "metafile", Version: v.Index.Version, Layout: d.Layout, Metafile: want})
	wantEqual(t, d.Metafile, want)
	wantNoSecret(t, d, v.Index.MasterKey)
}

// testMetafileRebuild tries every set of hosts, parity alone included.
func testMetafileRebuild(t *testing.T, v vector) {
	metafile, plain := readVector(t, v.Dir+"/file.usa"), readVector(t, v.Dir+"/plaintext.bin")
	wantEqual(t, sha256.Sum256(plain), [32]byte(v.PlaintextSHA256))
	for mask := range uint(1) << len(v.Shards) {
		got, err := rebuilt(metafile, keepHosts(must(fs.Sub(vectors, v.Dir)), mask))
		if bits.OnesCount(mask) < v.Index.MinShards {
			wantError(t, err, "too few shards")
		} else if err != nil || !bytes.Equal(got, plain) {
			t.Errorf("hosts %05b: wrong content, error %v", mask, err)
		}
	}
}

func testContractVector(t *testing.T, v vector) {
	payouts := func(outputs []vectorOutput) (p []SiaPayout) {
		for _, o := range outputs {
			p = append(p, SiaPayout{o.Value, o.UnlockHash})
		}
		return p
	}
	r := v.Revision
	want := &Description{Kind: "contract", Version: v.Version, Layout: v.Layout, SiaContract: &SiaContractInfo{
		ID: v.ID, HostKey: v.HostKey, RenterPublicKey: v.RenterPublicKey, Roots: v.SectorRoots,
		Revision: &SiaRevisionInfo{
			Number: r.NewRevisionNumber, FileSize: r.NewFileSize, Root: r.NewFileMerkleRoot,
			WindowStart: r.NewWindowStart, WindowEnd: r.NewWindowEnd, UnlockHash: r.NewUnlockHash,
			ValidPayouts: payouts(r.NewValidProofOutputs), MissedPayouts: payouts(r.NewMissedProofOutputs),
			Hash: v.RevisionHash, Signatures: []HexBytes{v.Signatures[0].Signature, v.Signatures[1].Signature},
			RenterSigned: true, HostSigned: true,
		},
	}}
	if v.Version == 3 {
		want.Layout = "C-3"
	}
	b := readVector(t, v.File)
	d := must(inspect(b))
	wantEqual(t, string(must(json.Marshal(d))), string(must(json.Marshal(want))))
	wantNoSecret(t, d, v.RenterSeed)
	_, err := ReadContract(bytes.NewReader(b))
	wantError(t, err, "can only be inspected")
}

func TestWriteMatchesTheLibrary(t *testing.T) {
	theirs := readVector(t, "v2/file.usa")
	f := must(Read(bytes.NewReader(theirs)))
	if !bytes.Equal(unzipped(written(f)), unzipped(theirs)) {
		t.Error("the tar bytes differ")
	}
	f.Hash = HashKeccak
	want := unpack(theirs)
	want[0].content = fmt.Appendf(nil, `%s,"MerkleHash":"keccak256"}`, bytes.TrimSuffix(want[0].content, []byte("}")))
	wantEqual(t, unpack(written(f)), want)

	_, err := Read(bytes.NewReader(readVector(t, "v1/file.usa")))
	wantError(t, err, "version 1")
}

// The library leaves its last stripe's fill uncleared, so that slice is left out.
func TestCiphertextMatchesTheLibrary(t *testing.T) {
	f := must(Read(bytes.NewReader(readVector(t, "v2/file.usa"))))
	plain, coder := readVector(t, "v2/plaintext.bin"), must(NewCoder(f.MinShards, len(f.Hosts)))
	for j, first := range f.Shards[0][:2] {
		size := int(first.NumSegments) * 64 * f.MinShards
		for i, shard := range encode(coder, plain[:size]) {
			s := f.Shards[i][j]
			f.Key.XOR(shard, s.Nonce, s.SegmentIndex)
			if !bytes.HasPrefix(readVector(t, "v2/"+sectorPath(i, s.Root))[s.SegmentIndex*64:], shard) {
				t.Errorf("shard %d, slice %d differs", i, j)
			}
		}
		plain = plain[size:]
	}
}

// The layouts with no vector of their own are made from their neighbours.
func TestOtherSiaContracts(t *testing.T) {
	v1, v3, jsonV1 := readVector(t, "v1.contract"), readVector(t, "v3.contract"), readVector(t, "variants/v1-json.contract")
	v2 := slices.Concat([]byte("us-contract\x02"), must(inspect(v1)).SiaContract.HostKey, v1[12:76], v1[108:])

	var txn map[string]json.RawMessage
	check(json.NewDecoder(bytes.NewReader(jsonV1[108:])).Decode(&txn))
	body := make([]byte, 4096-108)
	copy(body, fmt.Sprintf(`{"Revision":%s,"Signatures":%s,"RenterKey":[1]}`, bytes.Trim(txn["filecontractrevisions"], "[]"), txn["transactionsignatures"]))

	for _, tc := range []struct {
		file                 []byte
		layout, warning, err string
	}{
		{file: slices.Concat(jsonV1[:108], body, jsonV1[4096:]), layout: "C-1b"},
		{file: v2, layout: "C-2"},
		{file: slices.Concat([]byte("us-contract\x04"), v3[12:108]), layout: "C-4"},
		{file: v3[:1024], layout: "C-3", warning: "the host's signature is missing or wrong"},
		{file: slices.Concat(v1, []byte("partial root")), layout: "C-1d"},
		{file: flipped(v1, 2048), layout: "C-1d", warning: "the Merkle stack is stale"},
		{file: flipped(v1, 2080), layout: "C-1d"}, // a slot that is not live
		{file: flipped(v1, 4096), layout: "C-1d", warning: "the sector roots do not match the revision"},
		{file: v3[:100], err: "header is truncated"},
		{file: v3[:400], err: "revision is truncated"},
		{file: v1[:4000], err: "file is truncated"},
		{file: flipped(v3, 12), err: "another host"},
		{file: flipped(v3, 44), err: "another contract"},
		{file: flipped(v3, 155), err: "truncated or damaged"}, // a huge count of keys
		{file: flipped(jsonV1, 109), err: "C-1a or C-1b"},
		{file: slices.Concat([]byte("us-contract\x00"), v3[12:]), err: "version 0"},
	} {
		d, err := inspect(tc.file)
		if tc.err != "" {
			wantError(t, err, tc.err)
			continue
		}
		check(err)
		wantEqual(t, []string{d.Layout, strings.Join(d.Warnings, ";")}, []string{tc.layout, tc.warning})
	}
}

func TestSiaZeroSectorRoot(t *testing.T) {
	for _, size := range []int{0, 1, 4097, proof.SectorSize} {
		wantEqual(t, sia.SectorRoot(make([]byte, size)).String(), "50ed59cecd5ed3ca9e65cec0797202091dbba45272dafa3faa4e27064eedd52c")
	}
}

func flipped(b []byte, offset int) []byte {
	b = bytes.Clone(b)
	b[offset] ^= 0x41
	return b
}
