// Pays for a daemon's storage from a wallet. The daemon never sees the wallet's key.
import { formatEther, parseEventLogs, toHex } from "viem";
import type { Account, Address, Chain, Hash, PublicClient, Transport, WalletClient } from "viem";
import { auctionHouseAbi as abi } from "../../dapp/abi.js";
import type { Daemon } from "./daemon.js";

export type Parties = { chain: PublicClient; wallet: WalletClient<Transport, Chain, Account>; daemon: Daemon };

/** Returns when the daemon can store files under contracts that the wallet has funded. */
export async function fundStorage({ chain, wallet, daemon }: Parties) {
  // 1. The daemon plans the auction. Its terms name the wallet as renter, and a key of the daemon's as signer.
  const { wantedHosts } = await daemon.call("renter_status");
  const plan = await daemon.call("renter_auctionPlan", wantedHosts, wallet.account.address);

  // 2. The wallet opens it, with the deposits.
  const opening = await mined(chain, wallet.sendTransaction({ to: plan.to, data: plan.data, value: BigInt(plan.value) }));
  const [opened] = parseEventLogs({ abi, eventName: "AuctionOpened", logs: opening.logs });
  if (!opened) throw new Error("the transaction opened no auction");
  const { id, request } = opened.args;
  console.log(`Opened auction ${id} for ${request.hosts} hosts, with ${formatEther(BigInt(plan.value))} ETH`);

  // 3. Anyone could name the daemon's signer, so it uses only the auctions that it is told to.
  await daemon.call("renter_adopt", toHex(id));

  // 4. Hosts bid. Waiting for the deadline may bring lower prices; this stops as soon as there are enough.
  const bidders = new Set<Address>();
  let fromBlock = opening.blockNumber;
  await until("bids", Infinity, async () => {
    const head = await chain.getBlock();
    if (head.number >= fromBlock) {
      const bids = await chain.getContractEvents({ abi, address: plan.to, eventName: "BidPlaced", args: { id }, fromBlock, toBlock: head.number, strict: true });
      for (const { args } of bids) {
        bidders.add(args.host);
        console.log(`${args.host} bids ${formatEther(args.price)} ETH/TB/month`);
      }
      fromBlock = head.number + 1n;
    }
    return bidders.size >= request.hosts || head.timestamp > request.deadline;
  });

  // 5. Finalizing gives the lowest bidders contracts, and credits the wallet with the unused deposits.
  const call = { abi, address: plan.to, functionName: "finalize", args: [id], account: wallet.account } as const;
  // A bid that is mined after the estimate makes the call dearer.
  const gas = ((await chain.estimateContractGas(call)) * 3n) / 2n;
  const finalizing = await mined(chain, wallet.writeContract({ ...call, gas }));
  const contracts = parseEventLogs({ abi, eventName: "BidWon", logs: finalizing.logs }).map(({ args }) => toHex(args.contractId));
  if (contracts.length === 0) throw new Error("no host bid; the deposits are credited to the wallet");
  console.log(`Finalized, with contracts ${contracts.map(BigInt).join(", ")}`);

  // 6. Each winner locks its collateral, which makes its contract Active.
  const { activationWindow } = await daemon.call("market_info");
  await until("the hosts to activate their contracts", Number(activationWindow), async () => {
    const { items } = await daemon.call("renter_contracts", { renter: wallet.account.address, open: true, newest: true });
    return contracts.every((won) => items.some((c) => c.id === won && c.state === "Active" && c.standing === "good"));
  });
}

export async function mined(chain: PublicClient, sending: Promise<Hash>) {
  const receipt = await chain.waitForTransactionReceipt({ hash: await sending });
  if (receipt.status !== "success") throw new Error(`transaction ${receipt.transactionHash} reverted`);
  return receipt;
}

async function until(what: string, seconds: number, done: () => Promise<boolean>) {
  for (const began = Date.now(); !(await done()); ) {
    if (Date.now() - began > seconds * 1000) throw new Error(`gave up waiting for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 250));
  }
}
