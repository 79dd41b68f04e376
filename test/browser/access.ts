import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { region, row, shows, visit, type World } from "./world.js";

export function accessTests(world: World) {
  it("the token leaves the address bar, and outlives a reload", async () => {
    const { page, net } = world;
    await shows(page.getByRole("status"), "Live");
    assert.equal(page.url(), `${net.renter.api}/`);
    await page.reload();
    await shows(page.getByRole("status"), "Live");
  });

  it("a missing or wrong token is explained, and the right one can be typed in", async () => {
    const page = await world.open({ api: world.net.renter.api });
    await shows(page, "This node needs its token");
    const enter = async (token: string) => {
      await page.keyboard.insertText(token);
      await page.keyboard.press("Enter");
    };
    await enter("naïve ☃");
    await shows(page.getByRole("alert"), "That is not a token");
    await page.goto(`${world.net.renter.api}/#token=${world.net.hosts[0]?.token}`);
    await shows(page.getByRole("alert"), "The daemon refused that token");
    await enter(` ${world.net.renter.token} `);
    await shows(page.getByRole("status"), "Live");
    await page.close();
  });

  it("empty pages say what comes next", async () => {
    const { page } = world;
    const expected = { Files: "too few hosts to store any", Spending: "spends nothing until you set", Contracts: "No contracts yet", Auctions: "No auctions yet" };
    for (const [section, text] of Object.entries(expected)) {
      await visit(page, section);
      await shows(page, text);
    }
    await visit(page, "Alerts");
    await shows(region(page, "Alerts"), /budget/);
  });

  it("a refused upload says why", async () => {
    const { page } = world;
    await visit(page, "Files");
    await page.locator("#picker").setInputFiles(world.write("refused.txt", "no budget"));
    await shows(region(page, "Transfers"), /Not stored: .*budget/);
    await region(page, "Transfers").getByRole("button", { name: "Dismiss" }).click();
    await region(page, "Transfers").waitFor({ state: "detached" });
  });
}

export function outageTests(world: World) {
  it("the read-only token sees files, and is offered no change", async () => {
    const { api, dir } = world.net.renter;
    const page = await world.open({ api, token: fs.readFileSync(path.join(dir, "api-read.token"), "utf8").trim() });
    await row(page, "example.bin").waitFor();
    await shows(page.getByRole("status"), "Read-only");
    await shows(page, "This token is read-only");
    assert.equal(await region(page, "Files").getByRole("button").count(), 0);
    await page.close();
  });

  it("the page says that the daemon is down, and reconnects when it is back", async () => {
    const { page, net } = world;
    await visit(page, "Spending");
    process.kill(net.renter.pid, "SIGKILL");
    await shows(page.getByRole("alert"), "The daemon does not answer");
    await shows(page.getByRole("status"), "Offline");
    net.run(["--dir", net.renter.dir, "--set", "renter.budget=2.5 ETH", "renter"]);
    await shows(page.getByRole("status"), "Live");
    await shows(region(page, "Budget"), "0 ETH of 2.5 ETH");
    assert.equal(await page.getByText("The daemon does not answer").count(), 0);
  });
}
