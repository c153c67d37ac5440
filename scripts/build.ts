// Builds dist/: the server as bundles, which need about 14 MiB less memory than loose modules, and the browser's files.
import { exists, listFolder, removeIfThere } from "../lib/util/files.ts";
import { deno, EXTERNALS, filesUnder, productFiles, ROOT, WORKERS } from "./files.ts";
import { importMapWithLeanChart } from "./lean_chart.ts";
import { clientEntries, serverManifest } from "./manifest.ts";

const DRAFT = ".build/dist";

Deno.chdir(ROOT);

/** A Docker build has no .git, and is told. */
function commit(): string {
  try {
    const args = ["describe", "--always", "--abbrev=12", "--dirty", "--exclude", "*"];
    const fromGit = () => new TextDecoder().decode(new Deno.Command("git", { args }).outputSync().stdout).trim();
    return Deno.env.get("SKERRY_COMMIT") || (exists(".git") ? fromGit() : "");
  } catch {
    return "";
  }
}

/** Changes whenever anything that goes into the build does. */
function inputStamp(): string {
  return [...productFiles(), "deno.json", "deno.lock", "scripts/build.ts", "scripts/files.ts", "scripts/lean_chart.ts"]
    .map((path) => {
      const { size, mtime } = Deno.statSync(path);
      return `${path} ${size} ${mtime?.getTime()}`;
    }).concat(commit()).join("\n");
}

function isCurrent(): boolean {
  return Deno.args.includes("--if-stale") && exists("dist/inputs") &&
    Deno.readTextFileSync("dist/inputs") === inputStamp();
}

async function bundle(...args: string[]): Promise<void> {
  if (!await deno("bundle", "--quiet", "--minify", ...args)) Deno.exit(1);
}

async function buildServer(): Promise<void> {
  const manifest = serverManifest();
  if (!exists("manifest.gen.ts") || Deno.readTextFileSync("manifest.gen.ts") !== manifest) {
    Deno.writeTextFileSync("manifest.gen.ts", manifest);
  }
  await bundle("--code-splitting", "--outdir", DRAFT, "main.ts", ...EXTERNALS);
  deferUnusedCode();
  for (const path of WORKERS) {
    await bundle("-o", `${DRAFT}/${path.replace(/.*\/|\.ts$/g, "")}.js`, path);
  }
}

/**
 * Deno reads ahead every file that an `import()` names in plain text, and keeps it. It is kept from seeing commands and
 * protocols, which load when they are chosen. The rest stays in sight, so that an alarm can still be sent after an
 * upgrade has replaced the files of a running Skerry.
 */
function deferUnusedCode(): void {
  const chosen =
    /\bimport\(("\.\/(?:\w+_commands?|capture|help|importer|ImportView|scanner|protocol|smtp|source)-\w+\.js")\)/g;
  const deferred = new Set<string>();
  for (const path of filesUnder(DRAFT).filter((path) => path.endsWith(".js"))) {
    const text = Deno.readTextFileSync(path);
    for (const [call] of text.matchAll(chosen)) deferred.add(call);
    Deno.writeTextFileSync(path, text.replace(chosen, "import(String($1))"));
  }
  // Deno parses new files once, and the process that does it keeps 30 MiB for that. A short one runs this to be it.
  Deno.writeTextFileSync(`${DRAFT}/whole.js`, `import "./main.js";\nexport const unused = () => [${[...deferred]}];\n`);
}

/** Asked of the bundle, so that a build with nothing to do loads none of the product. */
function buildSchema(): void {
  const args = ["run", "-A", "--quiet", "--no-config", `${DRAFT}/main.js`, "schema"];
  const { success, stdout } = new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).outputSync();
  if (!success) Deno.exit(1);
  Deno.writeTextFileSync(`${DRAFT}/skerry.schema.json`, JSON.stringify(JSON.parse(new TextDecoder().decode(stdout))));
}

async function buildBrowser(): Promise<void> {
  const { brotliCompressSync, gzipSync } = await import("node:zlib");
  const { createHash } = await import("node:crypto");
  const [folder, importMap] = [`${DRAFT}/public`, importMapWithLeanChart(".build")];
  for (const [name, entry] of clientEntries()) {
    Deno.writeTextFileSync(`.build/${name}.ts`, entry);
    await bundle(
      "--import-map",
      importMap,
      "--platform",
      "browser",
      "--code-splitting",
      "--outdir",
      folder,
      `.build/${name}.ts`,
    );
  }
  const { sheets = [], others = [] } = Object.groupBy(
    filesUnder("static").sort(),
    (path) => path.endsWith(".css") ? "sheets" : "others",
  );
  for (const path of others) Deno.copyFileSync(path, `${folder}/${path.replace("static/", "")}`);
  // The dashboard's first paint waits for one sheet, which holds nothing of the other pages.
  // One without a number is a single page's own.
  const sheetOf = (path: string) =>
    /\/[1-5]-/.test(path) ? "styles.css" : /\/\d-/.test(path) ? "pages.css" : path.replace(/.*\//, "");
  for (const [name, paths] of Map.groupBy(sheets, sheetOf)) {
    const css = paths.map((path) => Deno.readTextFileSync(path)).join("").replace(/\/\*[^]*?\*\//g, "");
    Deno.writeTextFileSync(`${folder}/${name}`, css.replace(/\s+/g, " ").replace(/;? ?([{}]) ?|(?<=[:;,]) /g, "$1"));
  }
  const hash = createHash("sha256");
  for (const name of listFolder(folder)) {
    const bytes = Deno.readFileSync(`${folder}/${name}`);
    hash.update(bytes);
    Deno.writeFileSync(`${folder}/${name}.br`, brotliCompressSync(bytes));
    Deno.writeFileSync(`${folder}/${name}.gz`, gzipSync(bytes, { level: 9 }));
  }
  Deno.writeTextFileSync(`${folder}/version`, hash.digest("hex").slice(0, 10));
}

if (!isCurrent()) {
  Deno.mkdirSync(".build", { recursive: true });
  // Two commands may start at once in a fresh clone. The second waits here, and then finds the work done.
  using lock = Deno.openSync(".build/lock", { write: true, create: true });
  lock.lockSync(true);
  if (!isCurrent()) {
    console.error("Building Skerry…");
    const stamp = inputStamp();
    removeIfThere(DRAFT);
    await buildServer();
    buildSchema();
    await buildBrowser();
    Deno.writeTextFileSync(`${DRAFT}/commit`, commit());
    Deno.writeTextFileSync(`${DRAFT}/inputs`, stamp);
    removeIfThere("dist");
    Deno.renameSync(DRAFT, "dist");
    await deno("cache", "--quiet", "--no-config", "dist/whole.js", "dist/store_worker.js");
  }
}
