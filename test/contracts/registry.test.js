const fs = require("node:fs");
const path = require("node:path");
const { expect } = require("chai");
const { ethers } = require("hardhat");
const { ANNOUNCEMENT, emptyMarket, windows } = require("./helpers/market");

const [key, keyProof] = ANNOUNCEMENT;
let m;

describe("HostRegistry", () => {
  beforeEach(async () => (m = await emptyMarket()));

  it("lists a host once, and keeps its record when it announces again", async () => {
    await m.contracts.close(...(await m.closing(m.revision(await m.form(), 0, 0))));
    const count = await m.registry.hostCount();
    const longest = Array(8).fill("a".repeat(320));
    await expect(m.registry.connect(m.host).register(ethers.id("new"), keyProof, longest)).to.emit(m.registry, "HostRegistered");
    const { announcement, record } = await m.registry.getHost(m.host);
    expect(announcement.toArray(true)).to.deep.equal([ethers.id("new"), keyProof, longest]);
    expect([record.completed, await m.registry.hostCount(), await m.registry.hosts(0)]).to.deep.equal([1n, count, m.host.address]);

    await m.registry.connect(m.host).register(key, keyProof, []);
    expect((await m.registry.getHost(m.host)).announcement.multiaddrs).to.have.length(0);
  });

  it("refuses a malformed announcement", async () => {
    await m.refuses(m.registry.register(ethers.ZeroHash, keyProof, []), "BadPeerKey");
    await m.refuses(m.registry.register(key, keyProof + "00", []), "BadPeerKey");
    for (const addresses of [[""], ["a".repeat(321)], Array(9).fill("a")]) {
      await m.refuses(m.registry.register(key, keyProof, addresses), "BadMultiaddrs");
    }
    expect(await m.registry.isRegistered(m.anyone)).to.equal(false);
  });

  it("binds the key proof to the chain, the registry and the host", async () => {
    const parts = ["usnode host key v1", 31337, m.registry.target, m.host.address];
    expect(await m.registry.keyProofMessage(m.host)).to.equal(ethers.solidityPacked(["string", "uint256", "address", "address"], parts));
  });

  it("lets only StorageContracts write records", async () => {
    await m.refuses(m.registry.recordCompleted(m.host, 1), "NotStorageContracts");
    await m.refuses(m.registry.recordInvalidated(m.host, 1), "NotStorageContracts");
    await m.refuses(m.registry.recordNoShow(m.host), "NotStorageContracts");
    await m.refuses(m.registry.recordRating(m.host, 1), "NotStorageContracts");
  });
});

describe("deployment", () => {
  beforeEach(async () => (m = await emptyMarket()));

  it("finds the whole market from one address", async () => {
    expect([await m.auctions.CONTRACTS(), await m.auctions.REGISTRY()]).to.deep.equal([m.contracts.target, m.registry.target]);
    expect((await m.contracts.windows()).toObject()).to.deep.equal(windows);
  });

  it("refuses contradictory windows and wiring", async () => {
    const spoiled = [{ activationWindow: 0 }, { minDuration: 3600 }, { minDuration: 2 ** 31 }, { minProofWindow: 0 }, { minProofWindow: 2 ** 31 }];
    for (const change of spoiled) {
      await m.refuses(ethers.deployContract("StorageContracts", [m.registry, m.auctions, { ...windows, ...change }]), "BadWindows");
    }
    await m.refuses(ethers.deployContract("AuctionHouse", [m.contracts]), "BadWiring");
  });

  it("has no named refusal that these tests leave out", () => {
    const read = (dir, suffix) =>
      fs.readdirSync(dir).flatMap((name) => (name.endsWith(suffix) ? fs.readFileSync(path.join(dir, name), "utf8") : []));
    const tests = read(__dirname, ".test.js").join();
    const declared = read(path.join(__dirname, "../../contracts"), ".sol").join().match(/(?<=^ +error )\w+/gm);
    expect(declared.filter((name) => !tests.includes(`"${name}"`))).to.deep.equal([]);
  });
});
