// One story on one devnet, in order: an empty renter, the example, files, a challenge, and dead hosts.
import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { accessTests, outageTests } from "./access.js";
import { exampleTests } from "./example.js";
import { fileTests, healthTests } from "./files.js";
import { layoutTests, marketTests } from "./market.js";
import { World } from "./world.js";

describe("on a devnet", () => {
  const world = new World();
  before(() => world.start());
  after(() => world.stop());

  for (const tests of [accessTests, exampleTests, outageTests, fileTests, marketTests, layoutTests, healthTests]) tests(world);

  it("no request left its origin or had the token in its URL, and no page threw or broke its policy", () => {
    assert.ok(world.requests.some((url) => url.startsWith("ws:")));
    assert.deepEqual(world.faults, []);
    assert.deepEqual(world.requests.filter((url) => url.split("#")[0]?.includes(world.net.renter.token)), []);
  });
});
