// The one devnet and the one browser that all these tests share.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { chromium, type Browser, type BrowserContextOptions, type Locator, type Page } from "playwright-core";
import { connect, type Daemon } from "../../examples/viem/daemon.js";
import { startDevnet, type Devnet } from "../../scripts/dapp-devnet.mjs";

function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const places = (process.env.PATH ?? "").split(path.delimiter).flatMap((dir) => names.map((name) => path.join(dir, name)));
  const found = process.env.CHROMIUM ?? places.find((place) => fs.existsSync(place));
  assert.ok(found, "install Chromium, or name it in CHROMIUM");
  return found;
}

export class World {
  net!: Devnet;
  renter!: Daemon;
  /** The renter's dashboard, open throughout. */
  page!: Page;
  requests: string[] = [];
  /** Uncaught errors, and breaches of the content security policy. */
  faults: string[] = [];
  #browser?: Browser;

  async start() {
    this.#browser = await chromium.launch({
      executablePath: findChromium(),
      args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    // With no budget, the renter can have no contract but those that the example's wallet pays for.
    const settings = ["renter.budget=0 ETH", "renter.audit_interval=5s", "renter.away_grace=1h"];
    this.net = await startDevnet(["--hosts", "6", ...settings.flatMap((setting) => ["--set", setting])]);
    this.renter = connect(this.net.renter.api, this.net.renter.token);
    this.page = await this.open(this.net.renter);
  }

  async stop() {
    await this.#browser?.close();
    await this.net?.stop();
  }

  async open({ api, token }: { api: string; token?: string }, options: BrowserContextOptions = {}) {
    assert.ok(this.#browser);
    const page = await this.#browser.newPage({ viewport: { width: 1200, height: 800 }, locale: "en-US", ...options });
    page.setDefaultTimeout(60_000);
    const record = (url: string) => {
      this.requests.push(url);
      if (new URL(url).host !== new URL(api).host) this.faults.push(`a request left the origin: ${url}`);
    };
    page.on("request", (request) => record(request.url()));
    page.on("websocket", (socket) => record(socket.url()));
    page.on("download", (download) => record(download.url()));
    page.on("pageerror", (error) => this.faults.push(String(error.stack)));
    page.on("console", (message) => {
      if (/Content.Security.Policy|Trusted/i.test(message.text())) this.faults.push(message.text());
    });
    await page.goto(token ? `${api}/#token=${token}` : api);
    return page;
  }

  hostNode(address: string | undefined) {
    const node = this.net.hosts.find((host) => host.address === address);
    assert.ok(node, `the devnet has no host ${address}`);
    return node;
  }

  host(address: string | undefined) {
    const { api, token } = this.hostNode(address);
    return connect(api, token);
  }

  /** Writes a file to upload, and returns its path. */
  write(name: string, content: string | Uint8Array) {
    const file = path.join(this.net.dir, "uploads", name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, content);
    return file;
  }
}

export const region = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
export const row = (page: Page, text: string) => page.getByRole("row").filter({ hasText: text });
export const button = (within: Page | Locator, name: string) => within.getByRole("button", { name, exact: true });
export const shows = (within: Page | Locator, text: string | RegExp) => within.getByText(text).first().waitFor();

export async function visit(page: Page, section: string) {
  const tab = page.getByRole("navigation", { name: "Sections" }).getByRole("link", { name: section });
  await tab.click();
  await tab.and(page.locator("[aria-current]")).waitFor();
}

/** Drops files or folders from the disk on the list of files, as a file manager would. */
export async function drop(page: Page, ...files: string[]) {
  const target = page.getByText("Drop files or folders here");
  await target.scrollIntoViewIfNeeded();
  const box = await target.boundingBox();
  assert.ok(box);
  const devtools = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await devtools.send("Input.dispatchDragEvent", { type, x: box.x + 20, y: box.y + 20, data: { items: [], files, dragOperationsMask: 1 } });
  }
}

/** Returns what the browser saves when `start` has run. */
export async function saved(page: Page, start: () => Promise<void>) {
  const [download] = await Promise.all([page.waitForEvent("download"), start()]);
  return { name: download.suggestedFilename(), content: fs.readFileSync(await download.path()) };
}

/** A hidden page does not poll, so what it learns while `work` runs comes through a subscription. */
export async function withoutPolling(page: Page, work: () => Promise<void>) {
  await shows(page.getByRole("status"), "Live");
  await page.evaluate("Object.defineProperty(document, 'hidden', { value: true, configurable: true }) && true");
  try {
    await work();
  } finally {
    await page.evaluate("delete document.hidden");
  }
}
