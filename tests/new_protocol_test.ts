import assert from "node:assert/strict";
import { StreamServer } from "../lib/sim/stream_server.ts";
import { DESCRIPTORS } from "../lib/sources/source_types.ts";
import { exists, listFolder } from "../lib/util/files.ts";
import { productFiles, ROOT } from "../scripts/files.ts";
import { testWith } from "./support/helpers.ts";
import { ProjectCopy } from "./support/project_copy.ts";
import { Site } from "./support/site.ts";
import { bytesOf, cableTo } from "./support/sources.ts";
import { deviceRows, TABLE } from "../scripts/device_table.ts";

const textOf = (path) => Deno.readTextFileSync(`${ROOT}/${path}`);

testWith({ tools: ["socat"] }, "one folder and one line give a protocol to every command", async () => {
  using project = new ProjectCopy();
  project.add("tests/support/toy_protocol", "lib/sources/toy");
  project.edit("lib/sources/protocols.ts", (text) => `${text}export { toy } from "./toy/mod.ts";\n`);
  await project.build(
    `import type { Config } from "./lib/config/schema.ts";
     export const source: Config["sources"][0] = { id: "a", type: "toy", connect: { kind: "serial", path: "/a" } };
     // @ts-expect-error It has no "connect".
     export const wrong: Config["sources"][0] = { id: "a", type: "toy" };`,
  );
  using battery = new StreamServer({ speak: () => bytesOf("V=12.5\n"), answer() {} }, 100);
  await using site = new Site();
  const skerry = (...words) => project.skerry(site, ...words);

  await using _ = await cableTo(battery, `${site.path}/tty`);
  assert.match(await skerry("scan", "./tty"), /# A toy at 12.5 V\n {2}- \{ id: toy, type: toy, connect: ".\/tty" \}/);
  const address = battery.url.replace("tcp:", "toy:");
  const [found] = /^sources:\n.*\n.*\n/.exec(await skerry("scan", address));
  assert.match(await skerry("scan", "--help"), /Toy battery: toy:\/\//);

  site.write("skerry.yaml", `${found}derived: [{ metric: toy.double, expr: 2 * toy.voltag }]`);
  assert.match(await skerry("check"), /There is no toy.voltag. Did you mean "voltage"/);
  site.write("skerry.yaml", `${found}writable: { toy.voltage: true }`);
  assert.match(await skerry("check"), /A toy source only reads/);

  assert.notEqual(await skerry("--permissions", "scan", battery.url), "--allow-all\n");
  assert.equal(await skerry("--permissions", "scan", address), "--allow-all\n");
  site.write("skerry.yaml", "sources: []");
  assert.notEqual(await skerry("--permissions", "serve"), "--allow-all\n");
  site.write("skerry.yaml", found.replace("id: toy", "id: house, record: true"));
  assert.equal(await skerry("--permissions", "serve"), "--allow-all\n");

  await project.serve(site);
  await site.untilValue("house.voltage", 12.5);
  assert.equal(await site.stop(), 0);

  assert.match(await skerry("decode", "--help"), /--in-millivolts[^]*\btoy\b/);
  assert.match(
    await skerry("decode", "toy", "data/raw/house.txt", "--source", "house", "--in-millivolts"),
    /^\{"device":"house","values":\{"voltage":12500\}\}/,
  );
});

Deno.test("the list names every descriptor, and no two have one type", () => {
  const folders = listFolder(`${ROOT}/lib/sources`).filter((name) =>
    !name.includes(".") && exists(`${ROOT}/lib/sources/${name}/mod.ts`)
  );
  const listed = [...textOf("lib/sources/protocols.ts").matchAll(/"\.\/(\w+)\/mod\.ts"/g)].map(([, folder]) => folder);
  assert.deepEqual(listed.sort(), folders.sort());
  assert.equal(new Set(DESCRIPTORS.map(({ type }) => type)).size, folders.length);
});

Deno.test("the code around the protocols names none of them", () => {
  const around = /^lib\/(sources\/[^/]+$|config\/|cli\/|sites\/|parts\/|control\/|derive\/)|^serve/;
  // These only keep released calls working.
  const kept = ["lib/cli/scan_broker.ts", "lib/sources/common_fields.ts"];
  const types = DESCRIPTORS.map(({ type }) => type).join("|");
  const files = productFiles().filter((path) => around.test(path) && !kept.includes(path));
  assert.deepEqual(files.filter((path) => new RegExp(`"(${types})"`).test(textOf(path))), []);
});

Deno.test("the list loads no protocol's running code, and no library but the config's", () => {
  const loaded = new Set(["lib/sources/protocols.ts"]);
  for (const file of loaded) {
    if (!file.startsWith("lib/")) continue;
    for (const [, target] of textOf(file).matchAll(/^(?:import|export) (?!type )[^;]*?from "([^"]+)"/gm)) {
      loaded.add(target.startsWith(".") ? new URL(target, `file:///${file}`).pathname.slice(1) : target);
    }
  }
  assert.ok(loaded.has("lib/sources/modbus/config.ts"));
  assert.deepEqual([...loaded].filter((file) => !file.startsWith("lib/")), ["zod", "fastest-levenshtein"]);
  assert.deepEqual([...loaded].filter((file) => /\/(source|capture|scanner|decoder)\.ts$/.test(file)), []);
});

Deno.test("the docs' tables of sources and of formats say what the descriptors say", () => {
  const tables = textOf("docs/sources.md").match(/(^\|.*\n)+/gm).map((table) =>
    table.trim().split("\n").map((row) => row.split("|").slice(1, -1).map((cell) => cell.trim()))
  );
  const rowsOf = (heading) => tables.find(([[first]]) => first === heading).slice(2);
  const yes = (has) => has ? "yes" : "no";
  assert.deepEqual(
    rowsOf("Type").map((cells) => cells.join(" | ")),
    DESCRIPTORS.map(({ type, manual, reads, scan, recordsAs, writes }) =>
      [`[\`${type}\`](${manual})`, reads, yes(scan), yes(recordsAs), yes(writes)].join(" | ")
    ),
  );
  assert.deepEqual(
    rowsOf("Format").flatMap(([formats]) => formats.match(/[\w-]+/g)).sort(),
    DESCRIPTORS.filter(({ capture }) => capture).map(({ type }) => type).sort(),
  );
});

Deno.test("the docs' table of devices has every source type and profile", () => {
  assert.deepEqual(DESCRIPTORS.filter(({ devices }) => !devices?.length).map(({ type }) => type), []);
  const rows = TABLE.exec(textOf("docs/devices.md"))[0].trim().split("\n").slice(2);
  const cellsOf = (row) => row.split("|").slice(1, -1).map((cell) => cell.trim());
  assert.deepEqual(rows.map(cellsOf), deviceRows(), "Run: deno task devices");
});
