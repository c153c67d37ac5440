import assert from "node:assert/strict";
import { Ajv } from "ajv";
import { parse, stringify } from "yaml";
import { filesUnder, ROOT } from "../../scripts/files.ts";
import { editorWith, keysIn } from "../../tests/support/json_schema.ts";
import { descriptionOf } from "../fields/form.ts";
import { jsonSchemaOf } from "../fields/json_schema.ts";
import { DemoBoat } from "../sim/demo_boat.ts";
import { DemoSite } from "../sim/demo_site.ts";
import { DESCRIPTORS } from "../sources/source_types.ts";
import { systemClock } from "../util/clock.ts";
import { configJsonSchema, sourceJsonSchema } from "./json_schema.ts";
import { ConfigError } from "./mistakes.ts";
import { parseConfig } from "./parse_config.ts";
import { configSchema } from "./schema.ts";
import { starterConfig } from "./starter.ts";

const SCHEMA = configJsonSchema();
const KEYS = [...keysIn(SCHEMA)];
const flagged = editorWith(SCHEMA);
const nameOf = ({ path, types }) => `${path.join(".")} ${types}`.trim();
const read = (yaml, variables = {}) => parseConfig("skerry.yaml", yaml, new Map(Object.entries(variables)));

/** Every field that takes a single value, with where it is and its key's default. Alike ones come once. */
function valueFields() {
  const found = new Map();
  (function visit(field, path) {
    const { form, default: byDefault } = descriptionOf(field);
    assert.ok(form, `${path} does not say how it is written. Give its oneOf the ways that it may choose.`);
    const key = JSON.stringify([form.expected, form.kind === "value" && jsonSchemaOf(field), byDefault]);
    if (form.kind === "value" || byDefault !== undefined) {
      found.set(form.kind === "value" ? key : path, { field, path, byDefault });
    }
    for (const [key, child] of Object.entries(form.keys ?? form.schemas ?? {})) visit(child, `${path}.${key}`);
    for (const child of form.item ? [form.item] : form.ways?.() ?? []) visit(child, path);
  })(configSchema(true), "config");
  return [...found.values()];
}

Deno.test("every key has a title, and help in whole sentences", () => {
  assert.ok(KEYS.some((key) => nameOf(key) === "sources.0.registers.x.word_order modbus"));
  const lacking = KEYS.filter(({ schema }) =>
    !/^[A-Za-z].{1,39}$/.test(schema.title ?? "") || !/^\S.{5,}\.$/.test(schema.description ?? "")
  );
  assert.deepEqual(lacking.map(nameOf), [], "Declare these with field.described or field.optional.");
});

Deno.test("passwords, tokens, keys and the addresses that hold them are marked as secrets", () => {
  const isSecret = ({ path }) =>
    /^(password|token|key)$/.test(path.at(-1)) || /^(notifiers|outputs)\.0\.url$/.test(path.join("."));
  assert.ok(KEYS.filter(isSecret).length > 10);
  assert.deepEqual(KEYS.filter((key) => isSecret(key) && !key.schema.writeOnly).map(nameOf), []);
  for (const { schema } of KEYS.filter(({ path }) => path.at(-1) === "headers")) {
    assert.ok(schema.additionalProperties.writeOnly);
  }
});

Deno.test("every default is a value that its key takes, and those that the config fills in are true", () => {
  for (const { field, path, byDefault } of valueFields().filter(({ byDefault }) => byDefault !== undefined)) {
    assert.ok(field.safeParse(String(byDefault)).success, path);
  }
  const defaultsOf = (key) =>
    Object.fromEntries(
      Object.entries(SCHEMA.properties[key].properties).map(([name, schema]) => [name, schema.default]),
    );
  const [bare, spelt] = [{}, { site: defaultsOf("site"), backup: defaultsOf("backup"), link: defaultsOf("link") }]
    .map((keys) => read(JSON.stringify({ ...keys, backup: { ...keys.backup, folder: "usb" } })));
  assert.deepEqual([spelt.site, spelt.backup, spelt.link.spoolLimit], [bare.site, bare.backup, bare.link.spoolLimit]);
});

const SPELLINGS =
  `0 1 2 17 "17" 017 +5 -3 −3 1.5 .5 5. 1e3 0x7FFF 0xedf4 0o17 0b11 4800 9600 "9600" 127250 true false True FALSE
  "true" yes No ON off 0s 5s 5S 500ms "1.5 s" 1h30m "1 hour 30 mins" 2Days 3w 2y "10 seconds" "20 msec" 1hr " 5s " 500MB 2GiB
  "1.5 gb" 100k 80% "80 %" 0.8 03:00 3:00 22:00-07:00 "22:00 to 7:00" 6/min "10 per hour" "1 an hour" 1/30s 6ft 6' 1.8m "12 Metres"
  7.5E "3° w" house house_2 my-site House house.voltage house.* "*.power" "*" Europe/Helsinki /dev/ttyUSB0 ./capture tcp://host
  TCP://host:4001 rtu+tcp://host:4001 udp://:2000 UDP://host file://a.bin mqtt://host MQTTS://me:secret@host https://host HTTP://host/a
  ws://host:3000 GPIO17 "bcm 4" gpiochip1 /dev/gpiochip0 28-0316a2795cff 280316A2795CFF 28000000123456 AA:BB:CC:DD:EE:FF
  aabbccddeeff 112233445566 0x000102030405060708090a0b0c0d0e0f 00010203040506070809101112131415 HCI1 u16 UINT16 s32 sint16 int64
  Float32 un16 "High First" HIGH-FIRST Open_Meteo Venus_MQTT °F f Celsius kts m3 imp_gal gray Blue "#22d3ee" abc 123456 $GPRMC P*
  c0619ab12345 battery_house tele/+/SENSOR`.match(/"[^"]*"|\S+/g);

Deno.test("however a value is spelt, an editor accepts it if Skerry does", () => {
  const ajv = new Ajv({ strict: false });
  const [misjudged, untried] = [[], []];
  for (const { field, path } of valueFields()) {
    const { form } = descriptionOf(field);
    if (form.kind !== "value") continue;
    const validate = ajv.compile(jsonSchemaOf(field));
    const offered = (form.spelling.choices ?? []).flatMap((choice) => [`${choice}`, `${choice}`.toUpperCase()]);
    const taken = [...SPELLINGS, ...offered].filter((yaml) =>
      field.safeParse(parse(yaml, { schema: "failsafe" })).success
    );
    if (!taken.length && Object.keys(form.spelling).length) untried.push(path);
    // Nobody calls a device "true".
    const refused = [...taken, "${NAME}", "${NAME:-5}"].filter((yaml) =>
      !validate(parse(yaml)) && !(/^(true|false)$/i.test(yaml) && form.spelling.pattern && !form.spelling.off)
    );
    if (refused.length) misjudged.push(`${path}: ${refused.join(" ")}`);
  }
  assert.deepEqual(misjudged, []);
  assert.deepEqual(untried, [], "Add a value that these take to SPELLINGS.");
});

Deno.test("shorthands, variables, empty sections and merged keys are accepted", () => {
  const yaml = `version: 1
site: { id: my-site, name: 12, latitude: "\${LATITUDE:-60}" }
sources:
  - &unit { id: a, type: Modbus, connect: "tcp://\${HOST}", unit: "\${UNIT}", profile: Victron_Battery, registers: { soc: false } }
  - { <<: *unit, id: b, unit: "7", registers: }
  - { id: c, type: "\${TYPE}", connect: /dev/ttyUSB0 }
  - { id: d, type: vedirect, connect: /dev/ttyUSB1, registers: [soc, 0xED8D], record: 50MB }
  - { id: e, type: mqtt, connect: "mqtt://host", password: 1234, topics: a/b, relays: { relay: a/set, pump: { topic: b, on: true, off: 0 } } }
posted: shed
derived:
totals: no
alarms: [{ id: low, when: a.voltage < 11, for: 0, notify: [] }]
watch: { history: false, silent_device: true }
boat: yes
writable: e.relay
controls: [{ id: g, type: generator, switch: e.relay, heartbeat: 10s, quiet: 22:00-07:00 }]
forecast: true
dashboard: { units: us, panels: [{ type: stat, metrics: [a.voltage, { today: a.power }] }] }
privacy: { hide: }
link: { refill: 0 }
`;
  assert.equal(read(yaml, { HOST: "host", UNIT: "3", TYPE: "mk2" }).sources.length, 5);
  for (const text of [yaml, "", starterConfig("UTC")]) assert.deepEqual(flagged(text), []);
});

Deno.test("common mistakes are flagged where they are, as Skerry refuses them", () => {
  const source = (keys) =>
    `sources: [{ id: a, type: modbus, connect: "tcp://host", profile: victron-battery, ${keys} }]`;
  for (
    const [yaml, place] of [
      ["sorces: []", "/sorces"],
      ["version: 2", "/version"],
      ["sources: { id: a }", "/sources"],
      ["sources: [{ id: a }]", "/sources/0/type"],
      ["sources: [{ id: a, type: modbuss }]", "/sources/0/type"],
      ["sources: [{ id: a, type: mk2 }]", "/sources/0/connect"],
      ["sources: [{ id: My Boat, type: mk2, connect: /dev/x }]", "/sources/0/id"],
      ["sources: [{ id: a, type: mk2, connect: 192.168.1.5 }]", "/sources/0/connect"],
      ["sources: [{ id: a, type: mk2, connect: /dev/x, profile: victron-battery }]", "/sources/0/profile"],
      ["sources: [{ id: a, type: modbus, connect: /dev/x, profile: tristar-mpt }]", "/sources/0/profile"],
      ["sources: [{ id: a, type: victron-ble, address: aabbccddeeff, key: abcd }]", "/sources/0/key"],
      [source("unit: 300"), "/sources/0/unit"],
      [source("unit: one"), "/sources/0/unit"],
      [source("unit: $UNIT"), "/sources/0/unit"],
      [source("interval: 5"), "/sources/0/interval"],
      [source("interval: 5 sek"), "/sources/0/interval"],
      [source("name: "), "/sources/0/name"],
      [source(`name: ${"a".repeat(81)}`), "/sources/0/name"],
      [source("registers: { power: 10 }"), "/sources/0/registers/power"],
      [source("registers: { power: true }"), "/sources/0/registers/power"],
      [source("registers: { Power: { address: 1 } }"), "/sources/0/registers/Power"],
      [source("registers: { power: { adress: 1 } }"), "/sources/0/registers/power/adress"],
      ["site:\n  latitude: 60,1", "/site/latitude"],
      ["retention: { min_free: 500 }", "/retention/min_free"],
      ["link: { commands: maybe }", "/link/commands"],
      ["link: { refill: true }", "/link/refill"],
      ["backup: { folder: usb, at: 25:00 }", "/backup/at"],
      ["alarms: [{ id: a, when: b.c > 1, severity: high }]", "/alarms/0/severity"],
      ["derived: [{ metric: power, expr: 1 }]", "/derived/0/metric"],
      ["notifiers: [{ id: a, type: ntfy, url: ntfy.sh/topic }]", "/notifiers/0/url"],
      ["outputs: [{ id: a, type: nmea0183, listen: 10110 }]", "/outputs/0/listen"],
    ]
  ) {
    assert.throws(() => read(yaml), ConfigError, yaml);
    assert.ok(flagged(yaml).includes(place), `${yaml}: ${flagged(yaml)}`);
  }
});

Deno.test("every example in the docs, and every config among the fixtures, is accepted", () => {
  const textOf = (path) => Deno.readTextFileSync(`${ROOT}/${path}`);
  const examples = ["README.md", ...filesUnder("docs").filter((path) => path.endsWith(".md"))].flatMap((page) =>
    [...textOf(page).matchAll(/```yaml\n([^`]*)```/g)].map(([, yaml]) => [page, yaml])
  ).filter(([, yaml]) => !yaml.startsWith("scrape_configs"));
  assert.ok(examples.length > 30);
  const fixtures = filesUnder("tests/fixtures").filter((path) => path.endsWith(".yaml"));
  for (const [page, yaml] of [...examples, ...fixtures.map((path) => [path, textOf(path)])]) {
    const example = parse(yaml);
    const type = page.includes("vedirect") || page.includes("control") ? "vedirect" : "modbus";
    const entry = { id: "a", type, connect: "/dev/ttyUSB0", ...example?.type_code ? { profile: example } : example };
    const whole = Array.isArray(example) ? { sources: example } : example?.registers ? { sources: [entry] } : example;
    assert.deepEqual(flagged(stringify(whole)), [], `${page}:\n${yaml}`);
  }
});

Deno.test("the configs of both demos are accepted", () => {
  for (const Demo of [DemoSite, DemoBoat]) {
    using demo = new Demo(systemClock, "UTC");
    assert.deepEqual(flagged(demo.config()), []);
  }
});

Deno.test("each type of source has a schema of its own, which a strict validator takes", () => {
  const compile = (type) => new Ajv({ strict: true, allowUnionTypes: true }).compile(sourceJsonSchema(type));
  for (const { type, title } of DESCRIPTORS) {
    assert.equal(compile(type).schema.title, title);
    assert.equal(compile(type)({ id: "a", type: "other" }), false);
  }
  const mk2 = compile("mk2");
  assert.deepEqual([mk2({ id: "a", type: "mk2", connect: "/dev/ttyUSB0" }), mk2({ id: "a", type: "mk2" })], [
    true,
    false,
  ]);
  assert.deepEqual([mk2.schema.required, mk2.schema.properties.interval.default], [["id", "type", "connect"], "1s"]);
  assert.throws(() => sourceJsonSchema("modbuss"), /Did you mean "modbus"/);
});
