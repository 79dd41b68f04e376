package bench

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"runtime"

	"golang.org/x/crypto/sha3"

	"github.com/usnode/usnode/proof"
)

// KernelFlag makes the bench command print MeasureKernel as JSON, and nothing else.
const KernelFlag = "kernel"

// A Kernel is the cost of a sector root, in nanoseconds for each byte, and how many times as fast as scalar Keccak that is.
type Kernel struct {
	Name          string
	Cost, Speedup float64
	Allocations   float64
}

// MeasureKernel measures the kernel that this process uses against x/crypto's Keccak.
func MeasureKernel() (k Kernel, err error) {
	sector := pattern()[:proof.SectorSize]
	k.Name = proof.Kernel()
	proof.SectorRoot(sector) // the first call may set up tables
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	proof.SectorRoot(sector)
	runtime.ReadMemStats(&after)
	k.Allocations = float64(after.Mallocs - before.Mallocs)
	// A sector takes two hashes for each segment: its leaf, and on average one node.
	const segments = 8192
	hash, input, sum := sha3.NewLegacyKeccak256(), make([]byte, 65), make([]byte, 0, 32)
	var costs, ratios []float64
	// Short turns of each, so that both see the same machine.
	for range 51 {
		began := cpuTime()
		proof.SectorRoot(sector)
		between := cpuTime()
		for range 2 * segments {
			hash.Reset()
			hash.Write(input)
			copy(input[1:], hash.Sum(sum))
		}
		ours, scalar := float64(between-began)/proof.SectorSize, float64(cpuTime()-between)/(segments*proof.SegmentSize)
		if ours > 0 && scalar > 0 { // some systems count CPU time in coarse ticks
			costs, ratios = append(costs, ours), append(ratios, scalar/ours)
		}
	}
	if len(costs) == 0 {
		return k, errors.New("this system's CPU clock is too coarse")
	}
	k.Cost, k.Speedup = median(costs), median(ratios)
	return k, nil
}

// kernels runs each kernel in a process of its own, since a process picks one when it starts.
func (r *run) kernels() error {
	binary, err := os.Executable()
	if err != nil {
		return err
	}
	for _, name := range []string{"avx512", "avx2", "portable"} {
		cmd := exec.CommandContext(r.ctx, binary, "bench", "--"+KernelFlag)
		cmd.Env = append(os.Environ(), "USNODE_KECCAK="+name)
		output, err := cmd.Output()
		if err != nil {
			return err
		}
		var k Kernel
		if err := json.Unmarshal(output, &k); err != nil {
			return err
		}
		if k.Name != name {
			r.Say("  %s: this CPU cannot run it", name)
			continue
		}
		r.report(name, 1000/k.Cost, "MB/s")
		r.report(name+", against scalar Keccak", k.Speedup, "x")
		r.report(name+", allocations", k.Allocations, "each")
	}
	return nil
}
