import assert from "node:assert/strict";
import * as fc from "fast-check";
import { check } from "../../tests/support/helpers.ts";
import { resolveSource } from "../sources/modbus/config.ts";
import { decodeText } from "../util/encoding.ts";
import { parseDotEnv } from "./dotenv.ts";
import { readEnvironment } from "./environment.ts";
import { ConfigError } from "./mistakes.ts";
import { parseConfig } from "./parse_config.ts";
import { starterConfig } from "./starter.ts";

const parse = (text, variables = {}) => parseConfig("skerry.yaml", text, new Map(Object.entries(variables)));

function mistakesIn(text, variables) {
  try {
    parse(text, variables);
  } catch (error) {
    if (error instanceof ConfigError) return error.message.split("\n");
    throw error;
  }
  assert.fail("the config was accepted");
}

const CLEAN = `site: { id: cabin, name: Mökki, timezone: Europe/Helsinki }
sources:
  - id: wind
    type: modbus
    connect: tcp://tristar.lan:502
    profile: tristar-mppt-600v
    registers:
      relay: { address: 0x14, type: u16, writable: true, enum: { 0: off, 1: on } }
`;

Deno.test("every mistake is reported at once, with its line, field and a suggestion", () => {
  const lines = mistakesIn(
    `site:
  timezone: Europe/Helsinky
  latitude: 60,1
sorces: []
sources:
  - id: Wind
    type: modbus
    connect: tristar.lan
    profile: tristar-mpt-600v
    intervall: 1s
  - { id: a, type: modbsu }
  - id: a
    type: modbus
    connect: "\${HOST}"
    timeout: 5
    registers:
      power: { adress: 10, type: i33 }
      total: { address: 65535, type: u32, divisor: 0 }
  - { id: b, type: modbus, profile: renogy-rover }
`,
    { HOTS: "x" },
  );
  const expected = [
    /^skerry.yaml:2: site.timezone: .*Did you mean "Europe\/Helsinki"/,
    /:3: site.latitude: .*with a point/,
    /:4: sorces: This key is unknown. Did you mean "sources"/,
    /:6: sources\[0\].id: .*such as "wind"/,
    /:8: sources\[0\].connect: .*"tcp:\/\/tristar.lan"/,
    /:9: sources\[0\].profile: .*Did you mean "tristar-mppt-600v"/,
    /:10: sources\[0\].intervall: .*Did you mean "interval"/,
    /:11: sources\[1\].type: .*Did you mean "modbus"/,
    /:12: sources\[2\].id: Another source is already called "a"/,
    /:14: sources\[2\].connect: The variable HOST is not set. Did you mean HOTS/,
    /:15: sources\[2\].timeout: .*Add a unit: 5s/,
    /:17: sources\[2\].registers.power.type: No register type is called "i33"/,
    /:17: sources\[2\].registers.power.adress: .*Did you mean "address"/,
    /:17: sources\[2\].registers.power: .*needs an "address"/,
    /:18: sources\[2\].registers.total.divisor/,
    /:18: sources\[2\].registers.total.address: .*past address 65535/,
    /:19: sources\[3\].connect: This is missing/,
  ];
  assert.equal(lines.length, expected.length, lines.join("\n"));
  expected.forEach((pattern, i) => assert.match(lines[i], pattern));
});

Deno.test("a file reads the same however an editor saved it or a person typed it", () => {
  const utf8 = (text) => new TextEncoder().encode(text);
  const utf16 = (text, little) =>
    Uint8Array.from(
      [...text].flatMap((c) =>
        little ? [c.charCodeAt(0) & 255, c.charCodeAt(0) >> 8] : [c.charCodeAt(0) >> 8, c.charCodeAt(0) & 255]
      ),
    );
  const saved = [
    utf8(`\ufeff${CLEAN}`),
    utf16(`\ufeff${CLEAN.replaceAll("\n", "\r\n")}`, true),
    utf16(`\ufeff${CLEAN}`, false),
    utf16(CLEAN, true),
    Uint8Array.from(CLEAN, (c) => c.charCodeAt(0)),
    utf8(CLEAN.replaceAll("\n", "\r")),
    utf8(CLEAN.replaceAll("\n", " \t\n\t\n")),
    utf8(CLEAN.replaceAll("  ", "\u00a0\u00a0")),
    utf8(
      CLEAN.replace("modbus", '" ModBus "').replace("tristar-mppt-600v", "“TriStar_MPPT 600V”").replace(
        "u16",
        "UInt16",
      ),
    ),
    utf8(CLEAN.replace("tcp://tristar.lan:502", "TCP://TriStar.lan/").replace("Europe/Helsinki", "europe/helsinki")),
  ];
  for (const bytes of saved) assert.deepEqual(parse(decodeText(bytes)), parse(CLEAN));
  assert.deepEqual(parse(CLEAN).sources[0].registers.relay, {
    address: 20,
    type: "u16",
    writable: true,
    enum: { 0: "off", 1: "on" },
  });
});

Deno.test("an unclear code page is refused by its line, unless it is only in a comment", () => {
  const bytes = (text) => Uint8Array.from(text, (char) => char.charCodeAt(0));
  const cyrillic = "\xc4\xe0\xf7\xe0";
  assert.equal(parse(decodeText(bytes(`site: { id: a } # ${cyrillic}`))).site.id, "a");
  assert.throws(() => decodeText(bytes(`site:\n  name: ${cyrillic}`)), { line: 2 });
});

Deno.test("variables fill in values of any type, and cannot change the file's shape", () => {
  const config = parse(
    `site: { name: "\${NAME} $\${KEPT}" }\nsources:\n  - id: a\n    type: modbus\n    connect: tcp://\${HOST:-gx}\n    unit: \${UNIT}\n    profile: victron-tank`,
    { NAME: "x\nsources: []", UNIT: "20" },
  );
  assert.deepEqual([config.site.name, config.sources[0].connect.host, config.sources[0].unit], [
    "x\nsources: [] ${KEPT}",
    "gx",
    20,
  ]);
});

Deno.test("one register of a profile can be changed, added or left out", () => {
  const [source] = parse(`sources:
  - { id: a, type: modbus, connect: /dev/ttyUSB0, profile: epever-tracer,
      registers: { voltage: { address: 0x331A }, soc: false, extra: { address: 1 } } }`).sources;
  const { profile: { registers }, serial } = resolveSource(source);
  assert.deepEqual([registers.voltage, registers.soc, registers.extra, serial.baud], [
    { address: 0x331a, divisor: 100 },
    undefined,
    { address: 1 },
    115200,
  ]);
});

Deno.test("mistakes of syntax and of sense are explained", () => {
  const source = (rest) => `sources:\n  - { id: a, type: modbus, connect: /dev/ttyUSB0, ${rest} }\n`;
  const cases = [
    ["site:\n\tid: a", /:2: .*tab/],
    ["site: { id: a }\nsite: { id: b }", /:2: This key appears twice/],
    ["site: { name: ${NAME} }", /put quotes around a variable/],
    ["sources:\n  wind: { type: modbus }", /sources: This must be a list/],
    ["- a", /must be a group/],
    [source("unit: 2"), /nothing to read/],
    [source("unit: 0, profile: renogy-rover"), /broadcast/],
    [source("profile: renogy-rover, registers: { votlage: { divisor: 2 } }"), /Did you mean "voltage"/],
    [source("registers: { power: 10 }"), /Write \{ address: 10 \}/],
    [
      `${source("profile: renogy-rover")}  - { id: b, type: modbus, connect: /dev/ttyUSB0, profile: epever-tracer }`,
      /:3: sources\[1\].baud: .*"a" on the same port/,
    ],
    ["version: 2", /Upgrade Skerry/],
    [`site: ${"[".repeat(100_000)}`, /nests more than 32/],
    [`${"- ".repeat(100_000)}a`, /nests more than 32/],
    [
      `a: &a [x,x,x,x,x,x,x,x,x]\n${
        [..."bcdefgh"].map((name, i) => `${name}: &${name} [${`*${"abcdefg"[i]},`.repeat(9)}]`).join("\n")
      }`,
      /alias/,
    ],
  ];
  for (const [text, pattern] of cases) assert.match(mistakesIn(text).join("\n"), pattern);
});

Deno.test("an empty file and the starter are valid and contact nothing; the starter's examples are valid too", () => {
  for (const text of ["", "# nothing\n", "sources:\n", starterConfig("UTC")]) assert.deepEqual(parse(text).sources, []);
  const uncommented = starterConfig("UTC").replace(/^( *)# (?=- | {2}(?!skerry)|retention:|link:|backup:)/gm, "$1");
  const { sources, retention, backup } = parse(uncommented);
  assert.deepEqual([sources.map(({ id }) => id), retention.minFree, backup.daily], [
    ["wind", "house", "meter", "nav"],
    500e6,
    7,
  ]);
});

Deno.test("any value in any place gives a config or a ConfigError, never a crash", () => {
  const spots = [["site"], ["site", "timezone"], ["sources"], ["sources", 0], ["retention"], ["backup"]];
  for (const key of ["id", "type", "connect", "profile", "registers", "baud"]) spots.push(["sources", 0, key]);
  for (const key of ["address", "type", "enum", "bits", "absent", "mask", "unit", "table"]) {
    spots.push(["sources", 0, "registers", "x", key]);
  }
  spots.push(["sources", 0, "registers", "x"], ["sources", 0, "registers", "constructor"]);
  const survives = (text) => {
    try {
      parse(text).sources.forEach(resolveSource);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      assert.doesNotMatch(error.message, /Invalid input|undefined|\[object/);
    }
  };
  check(
    fc.property(fc.constantFrom(...spots), fc.jsonValue({ maxDepth: 2 }), (path, value) => {
      const config = {
        site: {},
        sources: [{ id: "a", type: "modbus", connect: "/dev/x", registers: { x: { address: 1 } } }],
      };
      path.slice(0, -1).reduce((node, key) => node[key], config)[path.at(-1)] = value;
      survives(JSON.stringify(config));
    }),
    1500,
  );
  check(
    fc.property(
      fc.nat(CLEAN.length),
      fc.nat(9),
      fc.string({ unit: fc.constantFrom(...":-{}[]&*!|>\"'\n #?,$a<"), maxLength: 4 }),
      (at, cut, text) => {
        survives(CLEAN.slice(0, at) + text + CLEAN.slice(at + cut));
      },
    ),
    1500,
  );
});

Deno.test(".env takes quotes, comments and export, keeps a # inside a password, and names a bad line", () => {
  const { variables, mistakes } = parseDotEnv(
    ".env",
    `# c\nexport A = 1 # c\nB=pass#word\nC="a \\"b\\" # c"\nD='$x'\nE=\noops\nF="open`,
  );
  assert.deepEqual([...variables.values()].map(({ value }) => value), ["1", "pass#word", 'a "b" # c', "$x", ""]);
  assert.deepEqual(mistakes.map(({ line }) => line), [7, 8]);
  check(fc.property(fc.string({ unit: "grapheme" }), (value) => {
    assert.equal(parseDotEnv(".env", `X="${value.replace(/["\\]/g, "\\$&")}"`).variables.get("X").value, value);
  }));
});

Deno.test("a wrong or misspelt variable is a mistake, so that a site is never public by accident", () => {
  const dotEnv = parseDotEnv(".env", "SKERRY_PUBLIK=false\nSKERRY_PORT=http\nSKERRY_SHUNT_KEY=1");
  const mistakes = [];
  readEnvironment(
    new Map([["SKERRY_PUBLIK", "false"], ["SKERRY_PORT", "http"], ["SKERRY_SECRET", "a"], ["SKERRY_PASSWORD", "a"]]),
    dotEnv,
    mistakes,
  );
  assert.deepEqual(mistakes.map(({ file, line, field }) => `${file} ${line} ${field}`), [
    ".env 2 SKERRY_PORT",
    ".env 1 SKERRY_PUBLIK",
    "environment undefined SKERRY_SECRET",
  ]);
});
