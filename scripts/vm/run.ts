// Runs the files in tests/vm, one guest at a time. Arguments name some of them, as in `deno task test:vm usb_cable`.
import { listFolder } from "../../lib/util/files.ts";
import { deno, ROOT } from "../files.ts";
import { installLine, installTools } from "../tools.ts";
import { CACHE } from "./cache.ts";

function refuse(reason: string): never {
  console.error(reason);
  Deno.exit(2);
}

const known = listFolder(`${ROOT}/tests/vm`).filter((name) => name.endsWith(".ts")).map((name) => name.slice(0, -3));
const unknown = Deno.args.find((name) => !known.includes(name));
if (unknown) refuse(`There is no test "${unknown}". There are: ${known.join(", ")}.`);
if (Deno.build.target !== "x86_64-unknown-linux-gnu" || Deno.uid() !== 0) {
  refuse("These tests need x86-64 Linux, and root, to make system images.");
}
const missing = installTools(["qemu", "qemu-arm", "qemu-img", "mmdebstrap", "buildah", "cpio"]);
if (missing.length) refuse(`Not installed: ${missing.join(", ")}. Run: ${installLine(missing)}`);

Deno.mkdirSync(CACHE, { recursive: true });
using lock = Deno.openSync(`${CACHE}/lock`, { write: true, create: true });
// Runs share one card, so a second one waits here.
await lock.lock(true);
const failed: string[] = [];
// One run for each, since Deno tells why a test has failed only at the end of a run.
for (const name of Deno.args.length ? Deno.args : known) {
  if (!await deno("test", "-A", "--no-check", `tests/vm/${name}.ts`)) failed.push(name);
}
console.log(failed.length ? `Failed: ${failed.join(", ")}.` : "All passed.");
Deno.exitCode = failed.length ? 1 : 0;
