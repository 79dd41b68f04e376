// Funds storage from a new wallet account, stores a file through a devnet's renter, and reads it back.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { createPublicClient, createWalletClient, http, keccak256, parseEther, toHex } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { localhost } from "viem/chains";
import { fundStorage, mined } from "./auction.js";
import { connect } from "./daemon.js";

const [devnetFile, path] = process.argv.slice(2);
if (!devnetFile || !path) {
  console.error("usage: npm run example -- DEVNET_DIR/devnet.json FILE");
  process.exit(2);
}
const content = readFileSync(path);
const devnet = JSON.parse(readFileSync(devnetFile, "utf8")) as { rpc: string; renter: { api: string; token: string } };

const options = { chain: localhost, transport: http(devnet.rpc), pollingInterval: 250 };
const chain = createPublicClient(options);
const daemon = connect(devnet.renter.api, devnet.renter.token);

// In a browser this would be the user's wallet. Here the devnet's faucet, whose key is public, fills a new one.
const wallet = createWalletClient({ ...options, account: privateKeyToAccount(generatePrivateKey()) });
const faucet = createWalletClient({ ...options, account: privateKeyToAccount(keccak256(toHex("usnode devchain faucet"))) });
await mined(chain, faucet.sendTransaction({ to: wallet.account.address, value: parseEther("10") }));
console.log(`Paying from ${wallet.account.address}`);

await fundStorage({ chain, wallet, daemon });

const name = basename(path);
await daemon.upload(name, content);
const shards = await daemon.call("renter_shards", name);
console.log(`Stored ${name} under contracts ${shards.flatMap(({ contract }) => (contract ? BigInt(contract) : [])).join(", ")}`);

if (!content.equals(await daemon.download(name))) throw new Error("the file came back different");
console.log(`Read back the same ${content.length} bytes`);
