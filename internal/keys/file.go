package keys

import (
	"crypto/cipher"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"runtime/debug"

	"github.com/blinklabs-io/go-bip39"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/chacha20poly1305"
	"golang.org/x/text/unicode/norm"

	"github.com/usnode/usnode/internal/text"
)

var (
	// ErrWrongPassphrase means that the key file is intact, but the passphrase does not open it.
	ErrWrongPassphrase = errors.New("wrong passphrase")
	// ErrNewerVersion means that a later release wrote the key file.
	ErrNewerVersion = errors.New("written by a newer release of usnode; upgrade to open it")

	errDamaged = errors.New("damaged, or not a key file; restore it from a backup or from the recovery words")
)

// Cost is how hard a key file makes it to guess its passphrase.
type Cost int

const (
	// Strong is for keys that hold anything of value.
	Strong Cost = iota
	// Light opens at once, and is for devnets and tests.
	Light
)

const (
	fileVersion  = 1
	maxFileSize  = 4 << 10
	saltSize     = 16
	maxMemoryKiB = 64 << 10
	maxPasses    = 16
	maxLanes     = 16
)

// A keyFile of version 1 holds the words' entropy, sealed with
// XChaCha20-Poly1305 under the Argon2id hash of the passphrase in NFKD.
type keyFile struct {
	Version   int           `json:"version"`
	Passes    uint32        `json:"passes"`
	MemoryKiB uint32        `json:"memoryKiB"`
	Lanes     uint8         `json:"lanes"`
	Salt      hexutil.Bytes `json:"salt"`
	Nonce     hexutil.Bytes `json:"nonce"`
	Sealed    hexutil.Bytes `json:"sealed"`
	Checksum  uint32        `json:"checksum"` // tells damage from a wrong passphrase
}

func (f *keyFile) header() []byte {
	return fmt.Appendf(nil, "usnode/keyfile/%d/%d/%d/%d/%s/%s", f.Version, f.Passes, f.MemoryKiB, f.Lanes, f.Salt, f.Nonce)
}

func (f *keyFile) checksum() uint32 { return crc32.ChecksumIEEE(append(f.header(), f.Sealed...)) }

func (f *keyFile) cipher(passphrase string) (cipher.AEAD, error) {
	// Keyboards differ in how they encode an accented letter.
	key := argon2.IDKey([]byte(norm.NFKD.String(passphrase)), f.Salt, f.Passes, f.MemoryKiB, f.Lanes, chacha20poly1305.KeySize)
	if f.MemoryKiB == maxMemoryKiB {
		debug.FreeOSMemory() // or the daemon's heap would start out this large
	}
	return chacha20poly1305.NewX(key)
}

// Create writes words to a new, owner-only key file, which is on disk when it
// returns. If path exists, the error is fs.ErrExist. The passphrase may be empty.
func Create(path, words, passphrase string, cost Cost) error {
	data, err := seal(words, passphrase, cost)
	if err == nil {
		err = writeNew(path, data)
	}
	if err != nil {
		return fmt.Errorf("create key file %s: %w", path, err)
	}
	return nil
}

func seal(words, passphrase string, cost Cost) ([]byte, error) {
	words, err := ParseWords(words)
	if err != nil {
		return nil, err
	}
	entropy, err := bip39.EntropyFromMnemonic(words)
	if err != nil {
		return nil, err
	}
	f := keyFile{Version: fileVersion, Passes: 3, MemoryKiB: maxMemoryKiB, Lanes: 4, Salt: random(saltSize), Nonce: random(chacha20poly1305.NonceSizeX)}
	if cost == Light {
		f.Passes, f.MemoryKiB, f.Lanes = 1, 64, 1
	}
	aead, err := f.cipher(passphrase)
	if err != nil {
		return nil, err
	}
	f.Sealed = aead.Seal(nil, f.Nonce, entropy, f.header())
	f.Checksum = f.checksum()
	data, err := json.MarshalIndent(f, "", "  ")
	return append(data, '\n'), err
}

func random(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.Read(b) // never fails
	return b
}

// Open reads the key file at path.
func Open(path, passphrase string) (*Keys, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("key file: %w", err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize))
	if err != nil {
		return nil, fmt.Errorf("key file: %w", err)
	}
	k, err := unseal(data, passphrase)
	if err != nil {
		return nil, fmt.Errorf("key file %s: %w", path, err)
	}
	return k, nil
}

func unseal(data []byte, passphrase string) (*Keys, error) {
	f, err := parseFile(data)
	if err != nil {
		return nil, err
	}
	aead, err := f.cipher(passphrase)
	if err != nil {
		return nil, err
	}
	entropy, err := aead.Open(nil, f.Nonce, f.Sealed, f.header())
	if err != nil {
		return nil, ErrWrongPassphrase
	}
	words, err := bip39.NewMnemonic(entropy)
	if err != nil {
		return nil, errDamaged
	}
	return FromWords(words)
}

// parseFile bounds the cost that a file asks for, before any of it is spent.
func parseFile(data []byte) (*keyFile, error) {
	s, err := text.Decode(data)
	if err != nil {
		return nil, errDamaged
	}
	// The version is read alone, as a later one may give the other fields new types.
	var head struct{ Version int }
	if json.Unmarshal([]byte(s), &head) == nil && head.Version > fileVersion {
		return nil, fmt.Errorf("version %d: %w", head.Version, ErrNewerVersion)
	}
	var f keyFile
	if json.Unmarshal([]byte(s), &f) != nil || f.Version != fileVersion || f.Checksum != f.checksum() ||
		len(f.Salt) != saltSize || len(f.Nonce) != chacha20poly1305.NonceSizeX ||
		f.Passes < 1 || f.Passes > maxPasses || f.Lanes < 1 || f.Lanes > maxLanes || f.MemoryKiB > maxMemoryKiB {
		return nil, errDamaged
	}
	return &f, nil
}
