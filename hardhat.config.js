// @ts-check
require("@nomicfoundation/hardhat-ethers");
require("@nomicfoundation/hardhat-chai-matchers");
const path = require("node:path");
const { subtask } = require("hardhat/config");
const {
  TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD,
  TASK_COMPILE_SOLIDITY_GET_SOURCE_PATHS,
} = require("hardhat/builtin-tasks/task-names");

const version = "0.8.37";

// The compiler comes from the locked npm package, so that a build downloads nothing else.
subtask(TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD, async () => ({
  compilerPath: require.resolve("solc/soljson.js"),
  isSolcJs: true,
  version,
  longVersion: version,
}));

// The tests' own contracts live with the tests.
subtask(TASK_COMPILE_SOLIDITY_GET_SOURCE_PATHS, async (args, { config }, runSuper) => [
  ...(await runSuper(args)),
  ...(await runSuper({ sourcePath: path.join(config.paths.tests, "helpers") })),
]);

/** @type {import("hardhat/config").HardhatUserConfig} */
module.exports = {
  solidity: {
    version,
    settings: {
      // Ganache has no MCOPY.
      evmVersion: "shanghai",
      viaIR: true,
      optimizer: { enabled: true, runs: 200 },
      // Without the source hash, a reworded comment leaves the bytecode as it was.
      metadata: { bytecodeHash: "none" },
    },
  },
  // A fixed gas limit spares every test transaction an estimate.
  networks: { hardhat: { hardfork: "osaka", gas: 2 ** 24 } },
  mocha: { timeout: 600_000 },
  paths: { tests: "test/contracts", cache: "build/cache", artifacts: "build/artifacts" },
};
