// The package's copyright file: Skerry's licence, Deno's, and that of each library in the bundles.
import { exists, listFolder } from "../../lib/util/files.ts";
import { EXTERNALS, productFiles, ROOT } from "../files.ts";
import { runtimeFolder } from "./deno_runtime.ts";

interface Manifest {
  name: string;
  version: string;
  license?: string;
  author?: string | { name: string };
  dependencies?: Record<string, string>;
}

/** Debian has these terms once for all packages. */
const APACHE_TERMS = /Apache License\s+Version 2\.0, January 2004[^]*?END OF TERMS AND CONDITIONS/;
const SEE_APACHE = "The Apache License 2.0, which is in /usr/share/common-licenses/Apache-2.0.";

const manifestIn = (folder: string): Manifest => JSON.parse(Deno.readTextFileSync(`${folder}/package.json`));

/** The folders of the libraries that the product imports, and of all that those depend on. */
function libraryFolders(): Set<string> {
  const code = productFiles().filter((path) => /\.tsx?$/.test(path))
    .map((path) => Deno.readTextFileSync(`${ROOT}/${path}`)).join("\n");
  const imported = new Set(
    [...code.matchAll(/(?:from |import\(?\s*)"((?:@[\w.-]+\/)?[\w.-]+)/g)].map(([, name]) => name),
  );
  const folders = new Set(
    Object.entries<string>(JSON.parse(Deno.readTextFileSync(`${ROOT}/deno.json`)).imports)
      .filter(([name, target]) => imported.has(name) && target.startsWith("npm:"))
      .map(([name]) => Deno.realPathSync(`${ROOT}/node_modules/${name}`)),
  );
  // The loop also visits what is added during it.
  for (const folder of folders) {
    const siblings = folder.replace(/(.*\/node_modules)\/.*/, "$1");
    for (const name of Object.keys(manifestIn(folder).dependencies ?? {})) {
      const isBundled = !name.startsWith("@types/") && !EXTERNALS.includes(`--external=${name}`);
      if (isBundled && exists(`${siblings}/${name}`)) folders.add(Deno.realPathSync(`${siblings}/${name}`));
    }
  }
  return folders;
}

function notice(folder: string): string {
  const { name, version, license, author } = manifestIn(folder);
  const texts = listFolder(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file)).sort()
    .map((file) =>
      Deno.readTextFileSync(`${folder}/${file}`).replaceAll("\r", "").replace(APACHE_TERMS, SEE_APACHE).trim()
    );
  if (!texts.length && !license) throw new Error(`${name} ${version} names no licence, so it cannot be packaged.`);
  const by = typeof author === "object" ? author.name : author;
  return `${name} ${version}\n\n${texts.join("\n\n") || `Licence: ${license}${by ? `. By ${by}` : ""}.`}`;
}

export async function copyright(): Promise<string> {
  return [
    `Skerry\n\n${Deno.readTextFileSync(`${ROOT}/LICENSE`).trim()}`,
    `${notice(await runtimeFolder("licence"))}\n\n` +
    "/usr/lib/skerry/runtime/deno is its makers' own build. It holds V8, SQLite and Rust libraries, each under a\n" +
    "licence of its own, which Deno's source names.",
    ...new Set([...libraryFolders()].map(notice).sort()),
  ].join(`\n\n${"-".repeat(79)}\n`) + "\n";
}
