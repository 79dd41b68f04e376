const { mine, time } = require("@nomicfoundation/hardhat-network-helpers");
const { expect } = require("chai");
const { ethers } = require("hardhat");
const { BOND, DEPOSIT, HOUR, MONTH, PRICE, State, WINDOW, emptyMarket, now } = require("./helpers/market");

// WALK_SEED and WALK_STEPS choose another walk.
const SEED = process.env.WALK_SEED ?? "1";
const STEPS = Number(process.env.WALK_STEPS ?? 400);
const TRANSITIONS = [
  ...["None > Inactive", "None > Active", "Inactive > Active", "Inactive > Cancelled", "Active > Challenged"],
  ...["Challenged > Active", "Challenged > Invalidated", "Active > Completed", "Active > Invalidated"],
];
const stateName = (state) => Object.keys(State)[Number(state)];
const sum = (amounts) => amounts.reduce((a, b) => a + b, 0n);

describe("a random walk", () => {
  let m, hosts, accounts;
  let rolls = 0;
  const roll = (n) => BigInt(ethers.id(`${SEED} ${rolls++}`)) % BigInt(n);
  const pick = (list) => list[Number(roll(list.length))];

  // What was last read from the chain. Ended contracts and finalized auctions are dropped.
  const live = new Map();
  const auctions = new Map();
  let [contractCount, auctionCount] = [0n, 0n];
  const transitions = new Set();

  /** Checks that each contract holds exactly what it owes. */
  async function audit() {
    for (const count = await m.contracts.contractCount(); contractCount < count; ) live.set(++contractCount, { state: State.None });
    for (const count = await m.auctions.auctionCount(); auctionCount < count; ) auctions.set(++auctionCount, 0n);
    for (const [id, before] of live) {
      const record = { id, ...(await m.record(id)).toObject() };
      if (record.state !== before.state) transitions.add(`${stateName(before.state)} > ${stateName(record.state)}`);
      if (record.state >= State.Completed) live.delete(id);
      else live.set(id, record);
    }
    for (const id of auctions.keys()) {
      const { auction, bids } = await m.auctions.getAuction(id);
      if (auction.finalized) auctions.delete(id);
      else auctions.set(id, auction.request.hosts * auction.request.deposit + BigInt(bids.length) * auction.request.bond);
    }
    const locked = sum([...live.values()].map((c) => c.deposit + c.collateral + c.challengeFee));
    const credit = sum(await Promise.all(accounts.map((account) => m.contracts.creditOf(account))));
    expect(await ethers.provider.getBalance(m.contracts)).to.equal(locked + credit + (await m.contracts.totalBurned()));
    expect(await ethers.provider.getBalance(m.auctions)).to.equal(sum([...auctions.values()]));
  }

  /** Mostly a contract in the state that the call needs, and sometimes any. */
  function on(state, call) {
    return () => {
      const fitting = [...live.values()].filter((c) => c.state === State[state] || roll(10) === 0n);
      if (fitting.length === 0) return false;
      const c = pick(fitting);
      return call(c, hosts.find((host) => host.address === c.host));
    };
  }
  const onAuction = (call) => () => auctions.size > 0 && call(pick([...auctions.keys()]));

  function revise(c) {
    const amounts = { storagePaid: roll(c.deposit / 2n), bandwidthPaid: roll(c.deposit / 2n), collateralAtRisk: roll(c.collateral + 1n) };
    return m.revision(c.id, c.number + 1n, Number(roll(6)), amounts);
  }
  const proveIfDrawn = async (c, host, wrong) => c.drawBlock > 0n && m.as(host).prove(...(await m.answer(c.id, { wrong })));

  const moves = {
    open: () => auctions.size < 2 && m.open({ hosts: 1n + roll(3), maxFailures: 1000, duration: 6n * HOUR }),
    bid: onAuction(async (id) => {
      for (const host of hosts) await m.bid(id, host, roll(PRICE));
    }),
    finalize: onAuction((id) => m.auctions.connect(pick([m.renter, m.anyone])).finalize(id)),
    finalizeAmong: onAuction((id) => m.auctions.connect(m.renter).finalizeAmong(id, [pick(hosts)])),
    activate: on("Inactive", (c, host) => m.as(host).activate(c.id, { value: roll(BOND) })),
    cancel: on("Inactive", (c) => m.as(pick([m.renter, m.anyone])).cancel(c.id)),
    form: async () => live.size < 5 && m.form({ end: (await now()) + 3n * HOUR + roll(WINDOW), storagePrice: roll(PRICE) }, pick(hosts)),
    post: on("Active", async (c, host) => m.contracts.postRevision(await m.coSign(revise(c), host))),
    challenge: on("Active", async (c, host) => m.challenge(await m.coSign(revise(c), host), pick([m.renter, m.auditor]))),
    rebut: on("Challenged", async (c, host) => m.contracts.postRevision(await m.coSign(revise(c), host))),
    prove: on("Challenged", (c, host) => proveIfDrawn(c, host, false)),
    proveWrongly: on("Challenged", (c, host) => proveIfDrawn(c, host, true)),
    redraw: on("Challenged", (c, host) => mine(256).then(() => m.as(host).redraw(c.id))),
    finish: on("Active", async (c, host) => {
      if ((await now()) < c.end) await time.increaseTo(c.end);
      await m.as(host).drawFinal(await m.coSign(revise(c), host));
      await audit();
      if (live.has(c.id) && roll(3) > 0n) await proveIfDrawn(live.get(c.id), host, false);
    }),
    expire: () => live.size > 0 && m.contracts.expire(pick([...live.keys()])),
    close: on("Active", async (c, host) => m.contracts.close(...(await m.closing(revise(c), host)))),
    renew: on("Active", async (c, host) => {
      const next = await m.formation({ host: c.host, end: (await now()) + WINDOW + 3n * HOUR, terms: m.terms({ contractFee: roll(2) }) });
      return m.as(pick([host, m.renter])).renew(...(await m.renewal(next, revise(c), host)), { value: roll(2n * DEPOSIT) });
    }),
    withdraw: async () => {
      const account = pick(accounts);
      return m.as(account).withdraw(account, roll((await m.contracts.creditOf(account)) + 2n));
    },
    wait: () => time.increase(pick([60n, HOUR, 2n * WINDOW])),
  };

  it("always holds exactly what it owes, and leaves nothing stuck", async () => {
    m = await emptyMarket();
    hosts = m.rivals.slice(0, 3);
    accounts = [m.anyone, m.renter, m.auditor, ...hosts];
    const succeeded = new Set();
    // An unlucky walk goes on until it has been everywhere.
    const covered = () => succeeded.size === Object.keys(moves).length && transitions.size >= TRANSITIONS.length;
    for (let step = 0; step < (covered() ? STEPS : 10 * STEPS); step++) {
      const name = pick(Object.keys(moves));
      try {
        if ((await moves[name]()) !== false) succeeded.add(name);
      } catch (error) {
        // A named refusal is part of the walk. A panic, or a fault of the test, is not.
        if (!/reverted with custom error/.test(error.message)) throw error;
      }
      await audit();
    }
    expect([...succeeded]).to.have.members(Object.keys(moves));
    expect([...transitions]).to.have.members(TRANSITIONS);

    // A stranger can end everything, and then only burned coins remain.
    await time.increase(MONTH);
    for (const id of auctions.keys()) await m.auctions.finalize(id);
    await audit();
    await time.increase(MONTH);
    for (const c of live.values()) await (c.state === State.Inactive ? m.contracts.cancel(c.id) : m.contracts.expire(c.id));
    for (const account of accounts) await m.as(account).withdraw(account, await m.contracts.creditOf(account));
    await audit();
    expect([live.size, auctions.size]).to.deep.equal([0, 0]);
    expect(await ethers.provider.getBalance(m.contracts)).to.equal(await m.contracts.totalBurned());
  });
});
