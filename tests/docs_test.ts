import assert from "node:assert/strict";
import { parse } from "yaml";
import { parseConfig } from "../lib/config/parse_config.ts";
import { exists, listFolder } from "../lib/util/files.ts";
import { ROOT } from "../scripts/files.ts";

const PAGES = [
  "README.md",
  ...listFolder(`${ROOT}/docs`).filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`),
];
const textOf = (path) => Deno.readTextFileSync(`${ROOT}/${path}`);
const anchorsOf = (path) =>
  [...textOf(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
  );

Deno.test("every link in the docs leads to a file and a heading, and the README leads to every page", () => {
  for (const page of PAGES) {
    assert.ok(page === "README.md" || textOf("README.md").includes(`(${page})`), page);
    for (const [, link] of textOf(page).matchAll(/\]\((?!https?:)([^)]+)\)/g)) {
      const { pathname, hash } = new URL(link, `file:///${page}`);
      assert.ok(exists(ROOT + pathname) && (!hash || anchorsOf(pathname).includes(hash.slice(1))), `${page}: ${link}`);
    }
  }
});

Deno.test("the examples on the pages about boats and control add up to valid configs", () => {
  for (const [page, key] of [["docs/boats.md", "outputs"], ["docs/control.md", "controls"]]) {
    const config = {};
    for (const [, yaml] of textOf(page).matchAll(/```yaml\n([^`]*)```/g)) {
      const example = parse(yaml);
      for (const [name, value] of Object.entries(Array.isArray(example) ? { sources: example } : example)) {
        config[name] = Array.isArray(value) ? [...config[name] ?? [], ...value] : value;
      }
    }
    assert.ok(parseConfig(page, JSON.stringify(config), new Map())[key].length > 1);
  }
});

Deno.test("no line in the docs or the scripts overwrites an owner's .env or config", () => {
  const overwrites = /((?<![>=-])>|\b(cp|mv)( +\S+)+?|\btee) *\S*(\.env|skerry\.yaml)(?![\w.])/;
  for (const line of ["echo A=1 > .env", "cp .env.example .env", "init >config/skerry.yaml", "a | tee .env"]) {
    assert.match(line, overwrites);
  }
  const scripts = listFolder(`${ROOT}/scripts`).filter((name) => name.endsWith(".sh")).map((name) => `scripts/${name}`);
  const lines = [...PAGES, ...scripts].flatMap((path) => textOf(path).split("\n").map((line) => `${path}: ${line}`));
  assert.deepEqual(lines.filter((line) => overwrites.test(line)), []);
});
