// @ts-check
require("@nomicfoundation/hardhat-ethers");
require("@nomicfoundation/hardhat-chai-matchers");
const { subtask } = require("hardhat/config");
const { TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD } = require("hardhat/builtin-tasks/task-names");

const version = "0.8.37";

// The compiler comes from the locked npm package, so that a build downloads nothing else.
subtask(TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD, async () => ({
  compilerPath: require.resolve("solc/soljson.js"),
  isSolcJs: true,
  version,
  longVersion: version,
}));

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
  paths: { tests: "test/contracts", cache: "build/cache", artifacts: "build/artifacts" },
};
