// @ts-check
// Writes bindings/bindings.go from Hardhat's artifacts. With --check it only fails if that file is stale.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");

const root = path.join(__dirname, "..");
const target = path.join(root, "bindings", "bindings.go");
const combined = path.join(root, "build", "combined.json");

/** @type {Record<string, {abi: unknown, bin: string}>} */
const contracts = {};
for (const name of ["AuctionHouse", "HostRegistry", "StorageContracts"]) {
  const file = path.join(root, "build", "artifacts", "contracts", `${name}.sol`, `${name}.json`);
  const artifact = JSON.parse(fs.readFileSync(file, "utf8"));
  contracts[`contracts/${name}.sol:${name}`] = { abi: artifact.abi, bin: artifact.bytecode.slice(2) };
}
fs.writeFileSync(combined, JSON.stringify({ contracts }));

const source = execFileSync("go", ["tool", "abigen", "--v2", "--combined-json", combined, "--pkg", "bindings"], {
  cwd: root,
  encoding: "utf8",
  maxBuffer: 1 << 26,
});
const fresh = source.trimEnd() + "\n";

if (!process.argv.includes("--check")) {
  fs.writeFileSync(target, fresh);
} else if (fs.readFileSync(target, "utf8") !== fresh) {
  console.error("bindings/bindings.go is stale: run `make bindings`");
  process.exit(1);
}
