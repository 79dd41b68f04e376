// Runs a throwaway devnet for the type generator and the JavaScript tests.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";

/** @typedef {{dir: string, pid: number, address: `0x${string}`, api: string, token: string}} Node */
/** @typedef {Awaited<ReturnType<typeof startDevnet>>} Devnet */

export const root = path.join(import.meta.dirname, "..");
const patience = 180_000;

function findBinary() {
  if (process.env.USNODE_BINARY) return path.resolve(process.env.USNODE_BINARY);
  const binary = path.join(root, "build", "dapp", process.platform === "win32" ? "usnode.exe" : "usnode");
  execFileSync("go", ["build", "-o", binary, "./cmd/usnode"], { cwd: root, stdio: "inherit", env: { CGO_ENABLED: "0", ...process.env } });
  return binary;
}

/**
 * Returns when the devnet is ready. The caller must stop it.
 * @param {string[]} flags for `usnode devnet`
 */
export async function startDevnet(flags) {
  const binary = findBinary();
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), "usnode-dapp-"));
  /** @type {(() => Promise<unknown>)[]} */
  const stops = [];
  let output = "";

  /** Runs usnode until the devnet stops. @param {string[]} args */
  function run(args) {
    const child = spawn(binary, args, { stdio: ["ignore", "ignore", "pipe"] });
    child.stderr.on("data", (text) => (output += String(text)));
    const ended = once(child, "exit").catch((error) => (output += String(error)));
    stops.unshift(() => {
      child.kill();
      return ended;
    });
    return child;
  }
  async function stop() {
    for (const end of stops) await end();
    fs.rmSync(dir, { recursive: true, force: true });
  }

  const child = run(["devnet", "--dir", dir, ...flags]);
  const file = path.join(dir, "devnet.json");
  for (const began = Date.now(); !fs.existsSync(file); await pause(50)) {
    if (child.exitCode !== null || child.signalCode !== null || Date.now() - began > patience) {
      await stop();
      throw new Error(`the devnet did not start:\n${output}`);
    }
  }
  /** @type {{rpc: string, renter: Node, hosts: Node[]}} */
  const description = JSON.parse(fs.readFileSync(file, "utf8"));
  return { ...description, dir, file, run, stop };
}
