import * as fc from "fast-check";
import { exists } from "../../lib/util/files.ts";
import { ROOT } from "../../scripts/files.ts";
import { findTool } from "../../scripts/tools.ts";

export { tempFolder } from "../../scripts/skerry_process.ts";

/** Checks a property on the same inputs in every run. SEED=n tries others, and RUNS=n tries n times as many. */
export function check(property, numRuns = 200) {
  return fc.assert(property, {
    seed: Number(Deno.env.get("SEED") ?? 1),
    numRuns: numRuns * Number(Deno.env.get("RUNS") ?? 1),
  });
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** LAG=n looks that many ms late, as a busy machine does, to find tests that wait for a state which soon passes. */
const LAG = Number(Deno.env.get("LAG") ?? 0);

/** Resolves to the first truthy result of `probe`. The limit only ends a test that would hang; it measures nothing. */
export async function until(what, probe, limit = 40_000) {
  for (const deadline = Date.now() + limit; Date.now() < deadline; await pause(40)) {
    if (LAG) await pause(LAG);
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`Gave up waiting until ${what}`);
}

export function samplePath(name) {
  return `${ROOT}/../shared/samples/${name}`;
}

/** A test that is skipped, with the reason in its name, where a tool or a sample of real data is absent. */
export function testWith({ tools = [], sample, unless }, name, fn) {
  const missing = tools.find((tool) => !findTool(tool));
  const reason = missing
    ? `${missing} is not installed`
    : sample && !exists(samplePath(sample))
    ? `../shared/samples/${sample} is absent`
    : unless;
  Deno.test({ name: reason ? `${name} (skipped: ${reason})` : name, ignore: Boolean(reason), fn });
}

/** A port that nothing listens on, below the range that the system hands out, so that no other test is given it. */
export function freePort() {
  while (true) {
    try {
      using listener = Deno.listen({ hostname: "127.0.0.1", port: 10_000 + Math.floor(Math.random() * 20_000) });
      return listener.addr.port;
    } catch {
      // Taken; try another.
    }
  }
}

/** A helper process that is ended when disposed of. */
export function spawn(command, ...args) {
  const child = new Deno.Command(command, { args, stdin: "null", stdout: "null", stderr: "null" }).spawn();
  const stop = async () => {
    try {
      child.kill();
    } catch {
      // It has ended already.
    }
    await child.status;
  };
  return { stop, [Symbol.asyncDispose]: stop };
}

export const seconds = (iso) => Date.parse(iso) / 1000;

/** Runs a command line to its end. `text` is what it wrote to stdout and then to stderr. */
export async function run([command, ...args], options) {
  const { code, stdout, stderr } = await new Deno.Command(command, { args, stdin: "null", ...options }).output();
  return { code, text: new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr) };
}
