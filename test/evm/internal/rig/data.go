package rig

import (
	"bytes"
	"math/rand/v2"
	"sync"

	"github.com/usnode/usnode/proof"
)

type sector struct {
	data     []byte
	subtrees proof.Subtrees
	root     proof.Hash
}

// A few random sectors, repeated in random order, make a contract of any size.
var stock = sync.OnceValue(func() []*sector {
	sectors := make([]*sector, 3)
	for i := range sectors {
		s := &sector{data: make([]byte, proof.SectorSize)}
		_, _ = rand.NewChaCha8([32]byte{byte(i)}).Read(s.data) // never fails
		s.subtrees.Fill(s.data)
		s.root = s.subtrees.Root()
		sectors[i] = s
	}
	return sectors
})

// Data is what a contract stores.
type Data struct {
	sectors []*sector
	tree    *proof.Tree
}

// NewData returns n sectors of random bytes.
func NewData(n uint32) *Data {
	random := rand.New(rand.NewPCG(uint64(n), 0))
	sectors, roots := make([]*sector, n), make([]proof.Hash, n)
	for i := range sectors {
		sectors[i] = stock()[random.IntN(len(stock()))]
		roots[i] = sectors[i].root
	}
	return &Data{sectors, proof.NewTree(roots)}
}

// Root returns the contract root.
func (d *Data) Root() (proof.Hash, error) { return proof.TreeRoot(d.tree, d.tree.Len()) }

// Prove returns each segment and its path, as the chain takes them.
func (d *Data) Prove(segments []uint64) ([]byte, error) {
	var out []byte
	for _, index := range segments {
		s := d.sectors[index/proof.SegmentsPerSector]
		segment, lower, err := s.subtrees.ProveSegment(bytes.NewReader(s.data), int(index%proof.SegmentsPerSector))
		if err != nil {
			return nil, err
		}
		upper, err := proof.ProveSector(d.tree, d.tree.Len(), index/proof.SegmentsPerSector)
		if err != nil {
			return nil, err
		}
		out = append(out, segment[:]...)
		for _, hash := range append(lower, upper...) {
			out = append(out, hash[:]...)
		}
	}
	return out, nil
}
