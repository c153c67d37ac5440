// What a package installs.
import { gzipSync } from "node:zlib";
import { filesUnder, ROOT } from "../files.ts";
import { copyright } from "./copyright.ts";
import { runtimeFolder } from "./deno_runtime.ts";

export interface PackedFile {
  path: string;
  content: Uint8Array | string;
  isProgram?: boolean;
}

const HOME = "usr/lib/skerry";
const DOCS = "usr/share/doc/skerry";
const UNITS = "usr/lib/systemd/system";

const bytesOf = (path: string) => Deno.readFileSync(`${ROOT}/${path}`);
export const textOf = (path: string): string => Deno.readTextFileSync(`${ROOT}/${path}`);
const copy = (from: string, folder: string, isProgram = false): PackedFile => ({
  path: `${folder}/${from.replace(/.*\//, "")}`,
  content: bytesOf(from),
  isProgram,
});

function gzip(text: string): Uint8Array {
  const bytes = gzipSync(text, { level: 9 });
  // This byte names the system that has made it.
  bytes[9] = 3;
  return bytes;
}

/** The unit for a set-up by hand, with whole paths: systemd would look in /usr/local first, where npm's Skerry may be. */
function unit(): string {
  return textOf("deploy/skerry.service").replace(/^(Exec\w+=-?)skerry /gm, `$1/${HOME}/bin/skerry `) +
    textOf("deploy/debian/additions.service");
}

export async function contents(architecture: string, changelog: string): Promise<PackedFile[]> {
  return [
    copy("deploy/debian/skerry", "usr/bin", true),
    copy("bin/skerry", `${HOME}/bin`, true),
    {
      path: `${HOME}/runtime/deno`,
      content: Deno.readFileSync(`${await runtimeFolder(architecture)}/deno`),
      isProgram: true,
    },
    ...filesUnder("dist").filter((path) => path !== "dist/inputs")
      .map((path) => ({ path: `${HOME}/${path}`, content: bytesOf(path) })),
    ...["announce", "join-groups"].map((name) => copy(`deploy/debian/${name}`, HOME, true)),
    ...["unit.sh", "carry-over.awk"].map((name) => copy(`deploy/debian/${name}`, HOME)),
    { path: `${UNITS}/skerry.service`, content: unit() },
    ...["path", "service"].map((kind) => copy(`deploy/debian/skerry-announce.${kind}`, UNITS)),
    ...["70-skerry.rules", "debian/60-skerry-gpio.rules"].map((name) => copy(`deploy/${name}`, "usr/lib/udev/rules.d")),
    ...filesUnder("docs").filter((path) => path.endsWith(".md")).map((path) => copy(path, DOCS)),
    ...["Caddyfile.example", "deploy/grafana.json"].map((path) => copy(path, `${DOCS}/examples`)),
    { path: `${DOCS}/examples/env.example`, content: bytesOf(".env.example") },
    { path: `${DOCS}/copyright`, content: await copyright() },
    { path: `${DOCS}/changelog.gz`, content: gzip(changelog) },
    { path: "usr/share/man/man1/skerry.1.gz", content: gzip(textOf("deploy/debian/skerry.1")) },
    { path: "usr/share/lintian/overrides/skerry", content: bytesOf("deploy/debian/lintian-overrides") },
  ];
}
