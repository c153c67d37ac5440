import assert from "node:assert/strict";
import { deno, EXTERNALS, ROOT, WORKERS } from "../scripts/files.ts";
import { listFolder } from "../lib/util/files.ts";
import { freePort, tempFolder } from "./support/helpers.ts";
import { asOwner, Site } from "./support/site.ts";

function usingsIn(folder) {
  const scripts = listFolder(folder).filter((name) => name.endsWith(".js"));
  return scripts.flatMap((name) => Deno.readTextFileSync(`${folder}/${name}`).match(/\busing [\w$]+ ?=/g) ?? []).length;
}

Deno.test("the minifier has kept every `using`", async () => {
  using plain = tempFolder();
  for (const entry of ["main.ts", ...WORKERS]) {
    assert.ok(await deno("bundle", "--quiet", "--code-splitting", ...EXTERNALS, "--outdir", plain.path, entry));
  }
  assert.ok(usingsIn(plain.path) > 0);
  assert.equal(
    usingsIn(`${ROOT}/dist`),
    usingsIn(plain.path),
    "It drops one whose variable is read only once, in the next statement. See `closing` in lib/util/files.ts.",
  );
});

Deno.test("the built product keeps no file open that it has finished writing", async () => {
  await using site = await Site.start({
    sources: [{ id: "nav", type: "nmea0183", connect: `tcp://127.0.0.1:${freePort()}` }],
  });
  for (let i = 0; i < 10; i++) {
    const { status, body } = await site.call("anchor/drop", {
      method: "POST",
      headers: asOwner,
      body: JSON.stringify({ latitude: 60, longitude: 20, radius: 30 + i }),
    });
    assert.equal(status, 200, JSON.stringify(body));
  }
  const open = site.server.openFiles();
  assert.ok(open.some((path) => path.endsWith("history.db")));
  assert.deepEqual(open.filter((path) => path.includes("anchor.json")), []);
});

Deno.test("a start does not read ahead the commands and protocols that it may never use", async () => {
  async function readAhead(entry) {
    const args = ["info", "--json", "--no-config", new URL(`../dist/${entry}`, import.meta.url).href];
    const { stdout } = await new Deno.Command(Deno.execPath(), { args }).output();
    const names = new TextDecoder().decode(stdout).match(/(?<=\/)(mcp_command|scanner|source)(?=-\w+\.js)/g);
    return [...new Set(names)].sort();
  }
  assert.deepEqual(await readAhead("main.js"), []);
  // The launcher's first, short process parses them for it.
  assert.deepEqual(await readAhead("whole.js"), ["mcp_command", "scanner", "source"]);
});
