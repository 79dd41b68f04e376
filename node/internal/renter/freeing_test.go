package renter

import (
	"bytes"
	"io"
	"testing"

	"github.com/usnode/usnode/node/internal/renter/policy"
	"github.com/usnode/usnode/node/internal/renter/slab"
	"github.com/usnode/usnode/proof"
)

func TestOpenTransfersHoldBackOnlyTheirOwnSectors(t *testing.T) {
	w, ctx := newWorld(t, 1), t.Context()
	r := w.renter(oneHost...)
	read, written := content(1, proof.SectorSize), content(2, proof.SectorSize+100)
	r.put("read", read)
	d := must(r.Files.Read(ctx, "read", 0, -1))
	b := must(r.Files.NewBatch(ctx, policy.Coding{}))
	defer b.Close()
	w.ok(b.Add(upload("written", written)))
	w.until("the batch has stored its first slab", func() bool { return r.mostSectors() == 2 })

	r.put("other", content(3, 3*proof.SectorSize))
	must(r.Files.Remove(ctx, "other"))
	must(r.Files.Remove(ctx, "read"))
	must(r.keeper.Finish(ctx))
	if sectors := r.mostSectors(); sectors != 2 {
		t.Errorf("the host has %d sectors, and the two transfers use one each", sectors)
	}

	if !bytes.Equal(must(io.ReadAll(d)), read) {
		t.Error("the download differs")
	}
	w.ok(d.Close())
	w.until("the download's sector is freed", func() bool { return r.mostSectors() == 1 })
	must(b.Commit())
	r.has("written", written)
}

func TestRepairGoesOnWhileUploadsHoldAllTheMemory(t *testing.T) {
	w, ctx := newWorld(t, 4), t.Context()
	r := w.renter()
	r.put("f", content(1, chunk))
	w.ok(r.Files.Slabs.Memory.Acquire(ctx, slab.UploadMemory))
	h, _ := r.holder("f", 0)
	h.stop()
	r.outwait(h)
	w.until("the slab is repaired", func() bool { return r.goodShards("f") == 3 })
}
