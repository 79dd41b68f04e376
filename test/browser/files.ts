import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import path from "node:path";
import { it } from "node:test";
import type { Locator, Page } from "playwright-core";
import { button, drop, region, row, saved, shows, visit, withoutPolling, type World } from "./world.js";

const hasFocus = async (target: Locator) => (await target.and(target.page().locator(":focus")).count()) === 1;

async function tabTo(page: Page, target: Locator) {
  await target.waitFor();
  for (let presses = 0; !(await hasFocus(target)); presses++) {
    assert.ok(presses < 60, "the Tab key does not reach it");
    await page.keyboard.press("Tab");
  }
}

/** Returns what lifts the limit. */
async function slowUploads(page: Page) {
  const devtools = await page.context().newCDPSession(page);
  const limit = (uploadThroughput: number) => devtools.send("Network.emulateNetworkConditions", { offline: false, latency: 0, downloadThroughput: -1, uploadThroughput });
  await devtools.send("Network.enable");
  await limit(50_000);
  return async () => {
    await limit(-1);
    await devtools.detach();
  };
}

export function fileTests(world: World) {
  const names = async (prefix: string) => (await world.renter.call("renter_list", { prefix })).items.map(({ name }) => name);

  it("a dropped file shows its progress, and downloads byte for byte", async () => {
    const { page } = world;
    const content = randomBytes(3_000_000);
    await visit(page, "Files");
    const speedUp = await slowUploads(page);
    await drop(page, world.write("holiday.mp4", content));
    await shows(region(page, "Transfers"), /\d [kM]B of 3 MB/);
    await speedUp();
    await shows(row(page, "holiday.mp4"), "Healthy");
    const file = await saved(page, () => button(page, "Download holiday.mp4").click());
    assert.equal(file.name, "holiday.mp4");
    assert.ok(file.content.equals(content));
  });

  it("a cancelled upload stores nothing", async () => {
    const { page } = world;
    const speedUp = await slowUploads(page);
    await drop(page, world.write("mistake.iso", randomBytes(3_000_000)));
    await shows(region(page, "Transfers"), /\d [kM]B of 3 MB/);
    await button(page, "Cancel the upload").click();
    await region(page, "Transfers").waitFor({ state: "detached" });
    await speedUp();
    assert.deepEqual(await names("mistake"), []);
  });

  it("a dropped folder keeps its shape, and is deleted whole", async () => {
    const { page } = world;
    await button(page, "New folder").click();
    await page.getByLabel("Name").fill("work");
    await page.keyboard.press("Enter");
    await page.getByRole("link", { name: "work/" }).click();
    await shows(page, "This folder is empty");
    world.write("notes/2030/plan.txt", "plan");
    await drop(page, path.dirname(world.write("notes/empty.txt", "")));
    await page.getByRole("link", { name: "notes/" }).click();
    await shows(row(page, "empty.txt"), "0 B");
    await row(page, "2030/").waitFor();
    assert.deepEqual(await names("work"), ["work/", "work/notes/2030/plan.txt", "work/notes/empty.txt"]);

    await page.getByRole("link", { name: "All files" }).click();
    await button(page, "Delete work/").click();
    await button(page.getByRole("dialog"), "Delete").click();
    await row(page, "work/").waitFor({ state: "detached" });
    assert.deepEqual(await names("work"), []);
  });

  it("a stored file is replaced only if the user agrees", async () => {
    const { page, renter } = world;
    const stored = async () => Buffer.from(await renter.download("draft.txt")).toString();
    await renter.upload("draft.txt", Buffer.from("old"));
    const newer = world.write("draft.txt", "newer");
    await page.locator("#picker").setInputFiles(newer);
    await button(page.getByRole("dialog"), "Cancel").click();
    await page.locator("#picker").setInputFiles(newer);
    await page.getByRole("dialog").waitFor();
    assert.equal(await stored(), "old");
    await button(page.getByRole("dialog"), "Replace").click();
    await shows(row(page, "draft.txt"), "5 B");
    assert.equal(await stored(), "newer");
  });

  it("a hostile name stays text, and still names its file", async () => {
    const { page, renter } = world;
    const markup = `"><img src=x onerror=document.title='run'> %2F?a=b#token=c&d+`;
    const shown = `${markup}\\u202e\\u000agpj.exe`;
    await withoutPolling(page, async () => {
      await renter.upload(`${markup}\u202e\ngpj.exe`, Buffer.from("harmless"));
      await page.getByRole("link", { name: shown, exact: true }).waitFor();
    });
    assert.equal(await page.locator("main img").count(), 0);
    await page.getByRole("link", { name: shown, exact: true }).click();
    await shows(region(page, "Shards"), "6 of 6 shards");
    assert.equal(await page.locator("main img").count(), 0);
    assert.equal((await saved(page, () => button(page, `Download ${shown}`).click())).content.toString(), "harmless");
    await visit(page, "Files");
  });

  it("the keyboard alone uploads, downloads and deletes, and keeps its place during updates", async () => {
    const { page, renter } = world;
    // Listening takes a moment to reach the browser, and a key pressed at once can overtake it.
    const chooser = page.waitForEvent("filechooser");
    await tabTo(page, button(page, "Upload"));
    await page.keyboard.press("Enter");
    await (await chooser).setFiles(world.write("typed.txt", "by keyboard"));
    await tabTo(page, button(page, "Download typed.txt"));

    await renter.upload("earlier in the list.txt", Buffer.from("x"));
    await row(page, "earlier in the list.txt").waitFor();
    assert.ok(await hasFocus(button(page, "Download typed.txt")));
    assert.equal((await saved(page, () => page.keyboard.press("Enter"))).content.toString(), "by keyboard");

    await tabTo(page, button(page, "Delete typed.txt"));
    await page.keyboard.press("Enter");
    await page.getByRole("dialog").waitFor();
    await page.keyboard.press("Escape");
    await page.locator("dialog").waitFor({ state: "detached" });
    assert.deepEqual(await names("typed"), ["typed.txt"]);
    await page.keyboard.press("Enter");
    await tabTo(page, button(page.getByRole("dialog"), "Delete"));
    await page.keyboard.press("Enter");
    await row(page, "typed.txt").waitFor({ state: "detached" });
    assert.deepEqual(await names("typed"), []);
    assert.ok(await hasFocus(page.getByRole("main")));
  });
}

export function healthTests(world: World) {
  const kill = async (...shards: number[]) => {
    const places = await world.renter.call("renter_shards", "holiday.mp4");
    for (const shard of shards) process.kill(world.hostNode(places[shard]?.host).pid, "SIGKILL");
  };

  it("a file's health changes by itself when a host is killed", async () => {
    const { page } = world;
    await visit(page, "Files");
    const file = row(page, "holiday.mp4");
    await shows(file, "Healthy");
    await kill(1);
    await shows(file, "Degraded");
    assert.deepEqual([await file.locator(".held").count(), await file.locator(".missing").count()], [5, 1]);
    await file.getByRole("link").click();
    await shows(region(page, "Shards"), "It can lose 2 more hosts");
    assert.match(await region(page, "Shards").getByRole("listitem").filter({ hasText: "Out of reach" }).innerText(), /Shard 2/);
  });

  it("with too few hosts, a download says why it failed", async () => {
    const { page } = world;
    await kill(0, 2, 3);
    await button(page, "Download holiday.mp4").click();
    await shows(page.getByRole("alert"), "holiday.mp4 was not downloaded");
    await shows(region(page, "File"), "Unavailable");
  });
}
