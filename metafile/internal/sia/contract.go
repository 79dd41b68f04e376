package sia

import (
	"bytes"
	"crypto/ed25519"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/usnode/usnode/proof"
)

// Offsets in a contract file.
const (
	versionOffset = 11
	fieldsOffset  = 12
	bodyOffset    = 108
	stackOffset   = 2040
	slotsOffset   = 2048
	rootsOffset   = 4096
)

// A Contract is one of the library's contract files, without its secret key.
type Contract struct {
	Layout          string
	ID              Hash
	HostKey         Hash
	RenterPublicKey ed25519.PublicKey
	Revision        *Revision // nil in version 4
	Signatures      []Signature
	HasRoots        bool
	Roots           []proof.Hash
	StackRoot       *proof.Hash // nil where the layout has no stack
}

// ParseContract parses a whole contract file whose magic the caller has checked.
func ParseContract(b []byte) (*Contract, error) {
	if len(b) < bodyOffset {
		return nil, errors.New("the header is truncated")
	}
	version := b[versionOffset]
	c := &Contract{Layout: fmt.Sprintf("C-%d", version), HasRoots: version <= 2}
	header := decoder{rest: b[fieldsOffset:bodyOffset]}
	if version != 1 {
		c.HostKey = header.hash()
	}
	c.ID = header.hash()
	c.RenterPublicKey = ed25519.PublicKey(ed25519.NewKeyFromSeed(header.raw(ed25519.SeedSize))[ed25519.SeedSize:])

	var err error
	switch version {
	case 1, 2:
		err = c.parseWithRoots(b, version)
	case 3:
		// The first files of this version were too small for the host's
		// signature, so only the revision has to be whole.
		_, err = c.parseBinary(b[bodyOffset:min(len(b), rootsOffset)], false)
	case 4:
		return c, nil
	default:
		return nil, fmt.Errorf("version %d is not one of the us library's", version)
	}
	if err == nil {
		err = c.checkRevision(version)
	}
	if err != nil {
		return nil, fmt.Errorf("version %d: %w", version, err)
	}
	return c, nil
}

func (c *Contract) parseWithRoots(b []byte, version byte) error {
	if len(b) < rootsOffset {
		return fmt.Errorf("the file is truncated: it has %d bytes of at least %d", len(b), rootsOffset)
	}
	c.Roots = make([]proof.Hash, (len(b)-rootsOffset)/hashSize)
	for i := range c.Roots {
		c.Roots[i] = proof.Hash(b[rootsOffset+i*hashSize:])
	}
	// An ID can start with a brace too, so it is tried first.
	if body := b[bodyOffset:rootsOffset]; version == 1 && Hash(body) != c.ID && body[0] == '{' {
		return c.parseJSON(body)
	}
	counted, err := c.parseBinary(b[bodyOffset:stackOffset], version == 1)
	if err != nil {
		return err
	}
	if counted {
		c.Layout = "C-1c"
	} else if version == 1 {
		c.Layout = "C-1d"
	}
	root := stackRoot(binary.LittleEndian.Uint64(b[stackOffset:]), b[slotsOffset:rootsOffset])
	c.StackRoot = &root
	return nil
}

func (c *Contract) parseBinary(body []byte, mayCount bool) (counted bool, err error) {
	d := decoder{rest: body}
	revision := d.revision()
	if d.short {
		return false, errors.New("the revision is truncated or damaged")
	}
	c.Revision = &revision
	n := 2
	if counted = mayCount && !bytes.HasPrefix(d.rest, c.ID[:]); counted {
		if n = d.count(hashSize); d.short {
			return false, errors.New("the signatures are damaged")
		}
	}
	c.Signatures = d.signatures(n)
	return counted, nil
}

func (c *Contract) parseJSON(body []byte) error {
	var v struct {
		FileContractRevisions []Revision
		TransactionSignatures []Signature

		Revision   *Revision
		Signatures []Signature
	}
	if err := json.NewDecoder(bytes.NewReader(body)).Decode(&v); err != nil {
		return fmt.Errorf("the JSON body of layout C-1a or C-1b: %w", err)
	}
	switch {
	case len(v.FileContractRevisions) > 0:
		c.Layout, c.Revision, c.Signatures = "C-1a", &v.FileContractRevisions[0], v.TransactionSignatures
	case v.Revision != nil:
		c.Layout, c.Revision, c.Signatures = "C-1b", v.Revision, v.Signatures
	default:
		return errors.New("the JSON body of layout C-1a or C-1b has no revision")
	}
	return nil
}

func (c *Contract) checkRevision(version byte) error {
	keys := c.Revision.UnlockConditions.PublicKeys
	switch {
	case c.Revision.ParentID != c.ID:
		return errors.New("the revision belongs to another contract than the header's")
	case len(keys) != 2 || len(keys[0].Key) != ed25519.PublicKeySize || len(keys[1].Key) != ed25519.PublicKeySize:
		return errors.New("the revision does not have two Ed25519 keys")
	case len(c.Revision.NewValidProofOutputs) == 0:
		return errors.New("the revision has no payouts")
	case version == 1:
		c.HostKey = Hash(keys[1].Key)
	case c.HostKey != Hash(keys[1].Key):
		return errors.New("the revision names another host than the header's")
	}
	return nil
}

// Signed reports whether party 0 (the renter) or 1 (the host) has signed the
// revision.
func (c *Contract) Signed(party uint64) bool {
	hash := c.Revision.Hash()
	for _, sig := range c.Signatures {
		if sig.PublicKeyIndex == party && ed25519.Verify(c.Revision.UnlockConditions.PublicKeys[party].Key, hash[:], sig.Signature) {
			return true
		}
	}
	return false
}
