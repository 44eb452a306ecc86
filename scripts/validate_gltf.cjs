// @ts-check
// Runs the Khronos validator (npm: gltf-validator) on each file named, and fails on any error.
const fs = require("node:fs");
const validator = require("gltf-validator");

/**
 * @param {string} path
 * @returns {Promise<void>}
 */
async function validate(path) {
  const { issues } = await validator.validateBytes(new Uint8Array(fs.readFileSync(path)));
  if (issues.numErrors > 0) {
    console.error(path, issues.messages.slice(0, 5));
    process.exitCode = 1;
  }
}

process.argv.slice(2).forEach(validate);
