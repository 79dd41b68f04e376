package renter

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/usnode/usnode/node/internal/renter/policy"
	"github.com/usnode/usnode/proof"
)

func TestAFullHostKeepsTheShardsThatItHolds(t *testing.T) {
	w, ctx := newWorld(t, 3), t.Context()
	r := w.renter("renter.data_shards=1", "renter.parity_shards=2")
	old, late := content(1, 3*proof.SectorSize), content(2, proof.SectorSize)
	r.put("old", old)
	before := must(r.Files.Shards(ctx, "old"))
	full, _ := r.holder("old", 0)
	full.restart("host.space=13 MiB")
	w.until("the host is back", func() bool { return must(r.Duties.Audit(ctx, before[0].Contract))[0].Err == nil })

	if receipt := r.put("late", late); receipt.Shards != 2 {
		t.Fatalf("%d hosts took a shard, and one of the three is full", receipt.Shards)
	}
	newcomer := w.addHost()
	w.until("the missing shard is stored", func() bool { return r.goodShards("late") == 3 })
	must(r.Repair(ctx))

	if after := must(r.Files.Shards(ctx, "old")); !slices.Equal(after, before) {
		t.Errorf("the shards went from %v to %v", before, after)
	}
	if kept, got := len(full.sectorFiles()), len(newcomer.sectorFiles()); kept != 3 || got != 1 {
		t.Errorf("the full host has %d sectors and the new one %d, want 3 and 1", kept, got)
	}
	if downloaded := r.downloaded(); downloaded >= uint64(len(old)) {
		t.Errorf("one shard's repair downloaded %d bytes", downloaded)
	}
	r.has("old", old)
	r.has("late", late)
}

func TestAnUploadGoesOnWithOtherHostsWhenItsOwnFillUp(t *testing.T) {
	w := newWorld(t, 2, "host.space=9 MiB")
	r := w.renter("renter.data_shards=1", "renter.parity_shards=1", "renter.contract_size=8 MiB")
	w.addHost()
	w.addHost()

	// The first two hosts have room for half of it.
	const half = 2 * proof.SectorSize
	data := content(1, 2*half)
	u := upload("f", data)
	u.Body = io.MultiReader(bytes.NewReader(data[:half]), r.pauseUntilStored(half), bytes.NewReader(data[half:]))
	receipt, err := r.Files.Put(t.Context(), u, policy.Coding{})
	w.ok(err)
	if receipt.Shards != 2 {
		t.Errorf("a slab has %d of 2 shards", receipt.Shards)
	}
	for i, h := range w.hosts {
		if sectors := len(h.sectorFiles()); sectors != 2 {
			t.Errorf("host %d has %d sectors, want 2", i, sectors)
		}
	}
	r.has("f", data)
}

func TestARemovalMakesRoomInFullContracts(t *testing.T) {
	w, ctx := newWorld(t, 1, "host.space=33 MiB"), t.Context()
	r := w.renter(append(slices.Clone(oneHost), "renter.contract_size=32 MiB")...)
	r.putNames("n", 20) // so many that their removal takes a page
	for i := 0; ; i++ {
		if _, err := r.Files.Put(ctx, upload(fmt.Sprint("big/", i), content(uint64(i), proof.SectorSize)), policy.Coding{}); err != nil {
			break
		}
	}
	must(r.Files.RemoveAll(ctx, "n"))
	must(r.Files.RemoveAll(ctx, "big"))
	w.until("only the page is left", func() bool { return r.mostSectors() == 1 })
}
