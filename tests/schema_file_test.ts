import assert from "node:assert/strict";
import { configJsonSchema } from "../lib/config/json_schema.ts";
import { SCHEMA_LINE } from "../lib/config/schema_file.ts";
import { exists } from "../lib/util/files.ts";
import { ROOT } from "../scripts/files.ts";
import { Site } from "./support/site.ts";

const shipped = () => Deno.readTextFileSync(`${ROOT}/dist/skerry.schema.json`);

Deno.test("the build, `schema` and `init` give the schemas' own JSON Schema, and the config leads to it", async () => {
  await using site = new Site({}, { WENDY_MODBUS_HOST: "127.0.0.1" });
  assert.deepEqual(JSON.parse(shipped()), configJsonSchema());
  assert.deepEqual(JSON.parse((await site.cli("schema")).stdout), configJsonSchema());
  assert.ok(JSON.parse((await site.cli("schema", "modbus")).stdout).properties.profile);
  assert.equal((await site.cli("schema", "modbuss")).code, 2);
  for (const [folder, ...flags] of [["new"], ["old", "--from-wendy"]]) {
    Deno.mkdirSync(`${site.path}/${folder}`);
    assert.equal((await site.cli("init", `${folder}/site.yaml`, ...flags)).code, 0);
    const [, path] = /^# yaml-language-server: \$schema=(\S+)\n/.exec(
      Deno.readTextFileSync(`${site.path}/${folder}/site.yaml`),
    );
    assert.ok(Deno.readTextFileSync(`${site.path}/${folder}/${path}`) === shipped());
  }
});

Deno.test("a start renews the schema file of a config that names it, and no trouble with it stops Skerry", async () => {
  await using site = new Site("site: { id: cabin }\n");
  const path = `${site.path}/skerry.schema.json`;
  const runOnce = async () => assert.equal(await (await site.start()).stop(), 0);
  await runOnce();
  assert.ok(!exists(path));

  site.write("skerry.yaml", `${SCHEMA_LINE}\r\nsite: { id: cabin }\r\n`);
  site.write("skerry.schema.json", `${shipped().slice(0, -1)}]`);
  await runOnce();
  assert.ok(Deno.readTextFileSync(path) === shipped());
  const { ino } = Deno.statSync(path);
  await runOnce();
  assert.equal(Deno.statSync(path).ino, ino, "one that is current is left alone");

  Deno.removeSync(path);
  Deno.mkdirSync(path);
  await runOnce();
  assert.match(site.server.log, /skerry.schema.json, which helps editors, cannot be written/);
});
