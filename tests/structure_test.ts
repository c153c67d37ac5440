import assert from "node:assert/strict";
import { productFiles, ROOT } from "../scripts/files.ts";

/** From the ground up. A folder imports only from its own floor and those below. */
const FLOORS = [
  ["fields", "model", "util", "version.ts"],
  ["bus", "csv", "history", "store", "transport", "viewers"],
  [
    "alarms",
    "backup",
    "boat",
    "control",
    "derive",
    "forecast",
    "import",
    "link",
    "outputs",
    "parts",
    "sources",
    "wendy",
  ],
  ["config"],
  ["sites"],
  ["setup"],
  ["mcp", "sim", "ui", "web"],
  ["islands", "routes"],
  ["manifest.gen.ts", "serve_web.ts", "serve.ts"],
  ["cli"],
  ["main.ts"],
];

/** Code for the browser must not pull in the server's. */
const IN_BROWSER = ["islands", "ui"];
const FOR_BROWSER = [...IN_BROWSER, "model", "util"];

const FORWARDED = /\/\*\* @deprecated(?:(?!\*\/)[^])*\*\/\s*export (?:type )?\{([^}]*)\} from "[^"]+";/g;
const IMPORT = /(?:(?:import|export) (type )?([^;"]*?) from |import\(|^import )"([^"]+)"/gm;

const folderOf = (file) => file.replace(/^lib\//, "").split("/")[0];
/** A folder that is not named above is a feature's. */
const floorOf = (file) =>
  FLOORS.findIndex((floor) => floor.includes(FLOORS.flat().includes(folderOf(file)) ? folderOf(file) : "parts"));
const namesIn = (list) => list.split(/[{},]/).map((name) => name.trim().replace(/^type /, "")).filter(Boolean);

const sources = new Map(
  productFiles().filter((path) => /\.tsx?$/.test(path)).map((path) => [path, Deno.readTextFileSync(`${ROOT}/${path}`)]),
);

/** An export that is only kept at its released path is no import. */
const imports = [...sources].flatMap(([from, text]) =>
  [...text.replace(FORWARDED, "").matchAll(IMPORT)].map((
    [, type, names = "", specifier],
  ) => ({
    from,
    specifier,
    to: specifier.startsWith(".") && new URL(specifier, `file:///${from}`).pathname.slice(1),
    names: namesIn(names).map((name) => name.split(" as ")[0]),
    isType: Boolean(type),
  }))
);
const inner = imports.filter(({ to }) => to && /\.tsx?$/.test(to));
const inWords = (found) => found.map(({ from, to, specifier }) => `${from} imports ${to || specifier}`);

/** One circle in a graph of [from, to] pairs, if it has any. */
function circleIn(edges) {
  const next = Map.groupBy(edges, ([from]) => from);
  const cleared = new Set();
  function walk(node, path) {
    if (path.includes(node)) return [...path.slice(path.indexOf(node)), node];
    if (cleared.has(node)) return undefined;
    for (const [, to] of next.get(node) ?? []) {
      const circle = walk(to, [...path, node]);
      if (circle) return circle;
    }
    cleared.add(node);
  }
  return next.keys().map((node) => walk(node, [])).find(Boolean);
}

Deno.test("the search for circles finds one", () => {
  assert.deepEqual(circleIn([["a", "b"], ["b", "c"], ["c", "d"], ["d", "b"]]), ["b", "c", "d", "b"]);
  assert.ok(inner.length > 1000);
});

Deno.test("no folder imports from a floor above its own", () => {
  assert.deepEqual(inWords(inner.filter(({ from, to }) => floorOf(to) > floorOf(from))), []);
});

Deno.test("no folders import each other, directly or through others", () => {
  const edges = inner.map(({ from, to }) => [folderOf(from), folderOf(to)]).filter(([from, to]) => from !== to);
  assert.equal(circleIn(edges)?.join(" → "), undefined);
});

Deno.test("no files import each other, not even for types", () => {
  assert.equal(
    circleIn(inner.map(({ from, to }) => [from, to]))?.join(" → "),
    undefined,
  );
});

Deno.test("browser code takes only types from the server's", () => {
  const inBrowser = inner.filter(({ from, isType }) => IN_BROWSER.includes(folderOf(from)) && !isType);
  assert.deepEqual(inWords(inBrowser.filter(({ to }) => !FOR_BROWSER.includes(folderOf(to)))), []);
});

Deno.test("only the router knows Hono", () => {
  const knowing = imports.filter(({ specifier }) => specifier.startsWith("hono")).map(({ from }) => from);
  assert.deepEqual([...new Set(knowing)], ["lib/web/router.ts"]);
});

Deno.test("nothing uses an export that is only kept for released programs", () => {
  const DEFINED = /@deprecated(?:(?!\*\/)[^])*\*\/\s*export (?:async )?(?:class|const|function|type|interface) (\w+)/g;
  const deprecatedIn = (text = "") => [
    ...[...text.matchAll(FORWARDED)]
      .flatMap(([, list]) => namesIn(list).map((name) => name.split(" as ").at(-1))),
    ...[...text.matchAll(DEFINED)].map(([, name]) => name),
  ];
  assert.deepEqual(deprecatedIn(sources.get("lib/sites/boat_duty.ts")), ["BoatDuty"]);
  const using = inner.filter(({ to, names }) => deprecatedIn(sources.get(to)).some((name) => names.includes(name)));
  assert.deepEqual(inWords(using), []);
});
