import assert from "node:assert/strict";
import * as fc from "fast-check";
import { stringify } from "yaml";
import { check } from "../../tests/support/helpers.ts";
import { parseConfig } from "../config/parse_config.ts";
import { starterConfig } from "../config/starter.ts";
import { readYaml } from "../config/yaml_file.ts";
import { KEPT_SECRET } from "../model/setup.ts";
import { variablesIn, withVariables } from "./dotenv_text.ts";
import { applyEdits, wholeConfig, writtenIn } from "./edits.ts";
import { hidingSecrets } from "./secret_fields.ts";

function edit(text, ...edits) {
  const secrets = [];
  return { text: applyEdits("skerry.yaml", text, edits, (secret) => `S${secrets.push(secret)}`), secrets };
}

const BY_HAND = `# My cabin
site:
    name: Cabin      # by the lake
    timezone: "\${ZONE:-UTC}"

sources:
    # The shunt
    - { id: house, type: vedirect, connect: /dev/ttyUSB0 }   # blue cable
    -   id: wind     # on the mast
        type: modbus
        # Fixed in the router
        connect: "tcp://\${WIND}"
        profile: tristar-mppt
    # - { id: old, type: vedirect }
# The end`;

Deno.test("an edit changes its own place, and not a byte besides", () => {
  const wind = writtenIn("", BY_HAND).sources[1];
  for (
    const [change, from, to] of [
      [{ op: "set", path: ["site", "name"], value: "Hut: #2" }, "Cabin  ", `"Hut: #2"  `],
      [{ op: "set", path: ["sources", "wind"], value: { ...wind, unit: 2 } }, "mppt\n", "mppt\n        unit: 2\n"],
      [{ op: "set", path: ["sources", "house", "name"], value: "House" }, "USB0 }", "USB0, name: House }"],
      [{ op: "remove", path: ["sources", "house"] }, /^.*blue cable\n/m, ""],
      [{ op: "remove", path: ["sources", "wind", "profile"] }, /^.*mppt\n/m, ""],
      [
        { op: "add", path: ["sources"], value: { id: "t", type: "ds18b20" } },
        "mppt\n",
        "mppt\n    - id: t\n      type: ds18b20\n",
      ],
      [{ op: "set", path: ["totals", "main"], value: "house" }, "The end", "The end\n\ntotals:\n  main: house"],
    ]
  ) assert.equal(edit(BY_HAND, change).text, BY_HAND.replace(from, to));
});

Deno.test("a first device goes into an empty file, the starter config, [] and JSON", () => {
  for (
    const text of [
      "",
      "# Nothing yet",
      "sources: [] # none\n",
      "sources: ~",
      "---\n",
      "{}",
      `{"sources":[]}`,
      starterConfig("UTC"),
    ]
  ) {
    const added = edit(text, { op: "add", path: ["sources"], value: { id: "t", type: "ds18b20" } }).text;
    assert.deepEqual(parseConfig("", added, new Map()).sources.map(({ id }) => id), ["t"], text);
    const removed = edit(added, { op: "remove", path: ["sources", "t"] }).text;
    assert.deepEqual(parseConfig("", removed, new Map()).sources, [], text);
    assert.deepEqual(removed.match(/#.*/g), text.match(/#.*/g));
  }
});

Deno.test("an edit that would reach others through an anchor is refused, and one beside a merge is not", () => {
  const text = "sources:\n  - &gx { id: a, type: modbus, unit: 1 }\n  - <<: *gx\n    id: b\n";
  assert.throws(() => edit(text, { op: "set", path: ["sources", "a", "unit"], value: 2 }), /anchor/);
  assert.equal(edit(text, { op: "set", path: ["sources", "b", "unit"], value: 2 }).text, `${text}    unit: 2\n`);
});

const anyText = fc.oneof(
  fc.string({ unit: "binary", minLength: 1 }),
  fc.array(
    fc.constantFrom(
      "$",
      "${",
      "A",
      "}",
      ":-",
      ": ",
      "“",
      "”",
      " #",
      "\n",
      "null",
      "~",
      "\u00a0",
      '"',
      "'",
      "\\",
      "- ",
      "*",
      "[",
      "0",
      "1e3",
    ),
    { minLength: 1 },
  )
    .map((parts) => parts.join("")),
);

Deno.test("whatever is typed reads back as that very text", () =>
  check(
    fc.property(anyText, fc.constantFrom(BY_HAND, "site: { name: x }", ""), (name, text) => {
      const { data, mistakes } = readYaml(
        "",
        edit(text, { op: "set", path: ["site", "name"], value: name }).text,
        new Map([["A", "a"], ["WIND", "w"]]),
      );
      assert.deepEqual([data.site.name, mistakes], [name, []]);
    }),
    600,
  ));

Deno.test("any value can become any other, in any layout, and the comments around it stay", () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom("a", "b: c", "two\nlines\n", "7"),
      fc.array(tie("value"), { maxLength: 3 }),
      fc.dictionary(fc.constantFrom("x", "y", "z"), tie("value"), { noNullPrototype: true }),
    ),
  }));
  const layout = fc.record({
    indent: fc.constantFrom(2, 4),
    indentSeq: fc.boolean(),
    collectionStyle: fc.constantFrom("any", "flow"),
    lineWidth: fc.constantFrom(10, 80),
  });
  check(
    fc.property(value, value, layout, (before, after, options) => {
      const text = `# Top\n${
        stringify({ first: "1", it: before }, options).replace(/^\{([^]*)\}\n$/, "all: {$1 }\n")
      }# Between\nlast: 1 # End\n`;
      const path = text.includes("all:") ? ["all", "it"] : ["it"];
      const edited = edit(text, { op: "set", path, value: after }).text;
      assert.deepEqual(path.reduce((data, key) => data[key], writtenIn("", edited)), after);
      assert.deepEqual(edited.match(/#.*/g), ["# Top", "# Between", "# End"]);
    }),
    600,
  );
});

Deno.test("secrets leave the file, are hidden from the page, and are kept when the dots come back", () => {
  const hook = { id: "hook", type: "webhook", url: "https://host/key", headers: { "X-Key": "${LITERAL}" } };
  const broker = { id: "gx", type: "venus-mqtt", connect: "mqtt://me:p@ss@gx.lan" };
  const { text, secrets } = edit("", { op: "add", path: ["notifiers"], value: hook }, {
    op: "add",
    path: ["sources"],
    value: broker,
  });
  assert.deepEqual(secrets, ["https://host/key", "${LITERAL}", "p@ss"]);
  assert.doesNotMatch(text, /key|LITERAL|p@ss/);

  const byHand = text.replace("${S1}", "https://host/key").replace("${S3}", "p@ss");
  const shown = hidingSecrets(writtenIn("", byHand), wholeConfig());
  assert.deepEqual(shown, {
    notifiers: [{ ...hook, url: KEPT_SECRET, headers: { "X-Key": KEPT_SECRET } }],
    sources: [{ ...broker, connect: `mqtt://me:${KEPT_SECRET}@gx.lan` }],
  });
  const back = ["notifiers", "sources"].map((list) => ({
    op: "set",
    path: [list, shown[list][0].id],
    value: shown[list][0],
  }));
  assert.deepEqual(edit(byHand, ...back), { text: byHand, secrets: [] });
  assert.throws(() => edit("", { op: "add", path: ["notifiers"], value: shown.notifiers[0] }), /Type the secret again/);
});

Deno.test("any one line can be a variable's value, and the other lines of .env stay", () =>
  check(fc.property(anyText.filter((text) => !/\p{Cc}/u.test(text)), (value) => {
    const text = withVariables("# Mine\nexport A=1 # old\nB='two'", { A: value, C: value });
    assert.deepEqual([...variablesIn(text)], [["A", value], ["B", "two"], ["C", value]]);
    assert.equal(withVariables(text, { A: null, C: null }), "# Mine\nB='two'\n");
  })));
