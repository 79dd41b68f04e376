// The fixture that every test starts from, and the steps that many share.
const { loadFixture, mine, time } = require("@nomicfoundation/hardhat-network-helpers");
const { expect } = require("chai");
const { ethers } = require("hardhat");
const { Tree } = require("./tree");

const HOUR = 3600n;
const MONTH = 720n * HOUR;
const WINDOW = 24n * HOUR;
const State = { None: 0n, Inactive: 1n, Active: 2n, Challenged: 3n, Completed: 4n, Invalidated: 5n, Cancelled: 6n };
const windows = { minDuration: 2n * HOUR, minProofWindow: HOUR, activationWindow: HOUR, finalizeGrace: HOUR, challengeCooldown: HOUR };

// At this price a sector costs exactly 2^22 wei a second, so that expected amounts need no rounding.
const PRICE = 10n ** 12n * MONTH;
const rent = (sectors, seconds) => (BigInt(sectors) * seconds) << 22n;
const CONTRACT_FEE = 10n ** 12n;
const PROOF_FEE = 10n ** 16n;
const DEPOSIT = 10n ** 15n;
const BOND = 10n ** 13n;
const SIZE = 8n;

const fields = (text) => text.split(", ").map((field) => ({ type: field.split(" ")[0], name: field.split(" ")[1] }));
const Terms = fields(
  "address renter, uint80 proofFee, address signer, uint80 contractFee, address auditor, uint32 proofWindow, " +
    "uint80 uploadPrice, uint80 downloadPrice, uint80 collateralRate",
);
const Revision = fields(
  "uint64 contractId, uint64 number, bytes32 root, uint32 sectors, uint32 capacity, uint80 storagePaid, " +
    "uint80 bandwidthPaid, uint80 collateralAtRisk",
);
const Formation = fields("Terms terms, address host, uint32 size, uint40 end, uint80 storagePrice, uint80 deposit, uint40 expiry");
const types = {
  Revision: { Revision },
  Formation: { Formation, Terms },
  Renewal: { Renewal: fields("Formation next, Revision last"), Formation, Revision, Terms },
  Close: { Close: fields("Revision last, uint40 expiry"), Revision },
};

const trees = [];
const tree = (sectors) => (trees[Number(sectors)] ??= new Tree(Number(sectors)));
const now = async () => BigInt(await time.latest());
/** Gives the next transaction this time. */
const at = (timestamp) => time.setNextBlockTimestamp(timestamp);
const ANNOUNCEMENT = [ethers.id("peer key"), "0x" + "01".repeat(64), ["/ip4/127.0.0.1/tcp/4001"]];

class Market {
  static async deploy() {
    const m = new Market();
    [m.anyone, m.renter, m.signer, m.auditor, m.host, ...m.rivals] = await ethers.getSigners();
    const nonce = await m.anyone.getNonce();
    const address = (n) => ethers.getCreateAddress({ from: m.anyone.address, nonce: nonce + n });
    m.registry = await ethers.deployContract("HostRegistry", [address(1)]);
    m.contracts = await ethers.deployContract("StorageContracts", [address(0), address(2), windows]);
    m.auctions = await ethers.deployContract("AuctionHouse", [address(1)]);
    m.wallet = await ethers.deployContract("Wallet");
    m.domain = { name: "usnode", version: "1", chainId: 31337, verifyingContract: address(1) };
    for (const host of [m.host, ...m.rivals]) await m.registry.connect(host).register(...ANNOUNCEMENT);
    return m;
  }

  /** Expects the call to revert with a named error of any of the three contracts. */
  async refuses(call, name, ...args) {
    const owner = [this.contracts, this.auctions, this.registry].find((contract) => contract.interface.getError(name));
    const assertion = expect(call).to.be.revertedWithCustomError(owner, name);
    await (args.length ? assertion.withArgs(...args) : assertion);
  }

  /** Expects the call to change these accounts' credit by these amounts. */
  async credits(call, ...changes) {
    const read = () => Promise.all(changes.map(([account]) => this.contracts.creditOf(account)));
    const before = await read();
    await call();
    expect((await read()).map((after, i) => after - before[i])).to.deep.equal(changes.map(([, change]) => change));
  }

  as(account) {
    return this.contracts.connect(account);
  }

  async record(id) {
    return (await this.contracts.getContract(id)).record;
  }

  async expectState(id, name) {
    expect((await this.record(id)).state).to.equal(State[name]);
  }

  async history(host = this.host) {
    return (await this.registry.getHost(host)).record.toObject();
  }

  viaWallet(contract, method, args, value = 0n) {
    return this.wallet.execute(contract, contract.interface.encodeFunctionData(method, args), { value });
  }

  sign(account, type, message, domain) {
    return account.signTypedData({ ...this.domain, ...domain }, types[type], message);
  }

  digest(type, message) {
    return ethers.TypedDataEncoder.hash(this.domain, types[type], message);
  }

  terms(changes) {
    const parties = { renter: this.renter.address, signer: this.signer.address, auditor: this.auditor.address };
    const prices = { proofFee: PROOF_FEE, contractFee: CONTRACT_FEE, uploadPrice: 1n, downloadPrice: 2n, collateralRate: 2n * PRICE };
    return { ...parties, ...prices, proofWindow: WINDOW, ...changes };
  }

  async formation(changes) {
    const start = await now();
    const usual = { host: this.host.address, size: SIZE, end: start + MONTH, storagePrice: PRICE, deposit: DEPOSIT };
    return { terms: this.terms(), ...usual, expiry: start + HOUR, ...changes };
  }

  /** The host sends a formation, for which the renter has just left its deposit. */
  async form(changes, host = this.host) {
    const formation = await this.formation({ host: host.address, ...changes });
    await this.contracts.deposit(this.renter, { value: formation.deposit });
    const value = 2n * rent(formation.size, formation.end - (await now()));
    await this.as(host).form(formation, await this.sign(this.renter, "Formation", formation), "0x", { value });
    return this.contracts.contractCount();
  }

  /** Opens an auction for two hosts. */
  async open(changes, terms, value) {
    const request = {
      ...{ hosts: 2n, size: SIZE, duration: MONTH, deadline: (await now()) + HOUR, maxStoragePrice: PRICE },
      ...{ minCompleted: 0, maxFailures: 0, deposit: DEPOSIT, bond: BOND, ...changes },
    };
    await this.auctions.connect(this.renter).open(request, this.terms(terms), { value: value ?? request.deposit * request.hosts });
    return this.auctions.auctionCount();
  }

  bid(id, host, price, value = BOND) {
    return this.auctions.connect(host).bid(id, price, { value });
  }

  /** A revision that has paid a month's rent. */
  revision(contractId, number, sectors, changes) {
    const paid = { storagePaid: rent(sectors, MONTH), bandwidthPaid: 1000n * BigInt(number), collateralAtRisk: rent(sectors, MONTH) };
    return { contractId, number, root: sectors ? tree(sectors).root : ethers.ZeroHash, sectors, capacity: sectors, ...paid, ...changes };
  }

  async coSign(revision, host = this.host, domain = {}) {
    const renterSignature = await this.sign(this.signer, "Revision", revision, domain);
    return { revision, renterSignature, hostSignature: await this.sign(host, "Revision", revision, domain) };
  }

  signed(...revision) {
    return this.coSign(this.revision(...revision));
  }

  /** Stands for the revision on chain. */
  async posted(id) {
    return { revision: this.revision(id, (await this.record(id)).number, 0), renterSignature: "0x", hostSignature: "0x" };
  }

  challenge(signed, challenger = this.renter) {
    return this.as(challenger).challenge(signed, { value: PROOF_FEE });
  }

  /** Mines the block that gives the open draw its seed, and returns the arguments of `prove`. */
  async answer(id, { wrong = false } = {}) {
    await mine();
    const { seed, leaves } = await this.contracts.currentDraw(id);
    const proof = ethers.getBytes(tree((await this.record(id)).sectors).prove(seed, leaves));
    if (wrong) proof[proof.length - 1] ^= 1;
    return [id, seed, proof];
  }

  /** The arguments of `renew`, with every signature. */
  async renewal(next, last, host = this.host) {
    const signatures = [this.signer, this.renter, host].map((account) => this.sign(account, "Renewal", { next, last }));
    return [next, last, ...(await Promise.all(signatures))];
  }

  /** The arguments of `close`, with both signatures. */
  async closing(last, host = this.host) {
    const expiry = (await now()) + WINDOW;
    return [last, expiry, await this.sign(this.signer, "Close", { last, expiry }), await this.sign(host, "Close", { last, expiry })];
  }
}

const deploy = () => Market.deploy();
async function deployAndForm() {
  const m = await Market.deploy();
  const id = await m.form();
  return { m, id, ...(await m.record(id)).toObject() };
}

module.exports = {
  ...{ HOUR, MONTH, WINDOW, PRICE, CONTRACT_FEE, PROOF_FEE, DEPOSIT, BOND, SIZE, ANNOUNCEMENT, State, windows, rent, tree, now, at },
  emptyMarket: () => loadFixture(deploy),
  activeContract: () => loadFixture(deployAndForm),
};
