// Makes one Debian package. The same commit and the same dpkg-deb give the same bytes, whoever builds it and wherever.
import { createHash } from "node:crypto";
import { dirname, resolve } from "node:path";
import { exists, removeIfThere } from "../../lib/util/files.ts";
import { VERSION } from "../../lib/version.ts";
import { ROOT } from "../files.ts";
import { contents, type PackedFile, textOf } from "./contents.ts";
import { outputOf } from "./output_of.ts";

export const ARCHITECTURES = ["arm64", "amd64"];

interface DebOptions {
  architecture: string;
  folder: string;
  isFast: boolean;
  version?: string;
}

/** In seconds. The files of a source archive have their commit's time. */
async function sourceTime(): Promise<number> {
  const given = Deno.env.get("SOURCE_DATE_EPOCH");
  if (given && !/^\d{1,10}$/.test(given)) throw new Error("SOURCE_DATE_EPOCH must be a number of seconds.");
  if (given) return Number(given);
  if (exists(`${ROOT}/.git`)) return Number(await outputOf("git", ["log", "-1", "--format=%ct"]));
  return Math.floor(Deno.statSync(`${ROOT}/package.json`).mtime!.getTime() / 1000);
}

/** The time comes before the commit, so that apt takes a later build for an upgrade. */
function versionAt(time: Date): string {
  const stamp = time.toISOString().slice(0, 19).replace(/\D/g, "");
  return [`${VERSION}+${stamp}`, ...textOf("dist/commit").match(/[a-z\d]+/gi) ?? []].join(".");
}

function controlFiles(files: PackedFile[], architecture: string, version: string): PackedFile[] {
  const kibibytes = files.reduce((sum, { content }) => sum + Math.ceil(content.length / 1024), 0);
  const control = textOf("deploy/debian/control").replace("@VERSION@", version)
    .replace("@ARCHITECTURE@", architecture).replace("@SIZE@", String(kibibytes));
  const sums = files.map(({ path, content }) => `${createHash("md5").update(content).digest("hex")}  ${path}\n`);
  return [
    { path: "DEBIAN/control", content: control },
    { path: "DEBIAN/md5sums", content: sums.join("") },
    ...["postinst", "prerm", "postrm"].map((name) => ({
      path: `DEBIAN/${name}`,
      content: textOf(`deploy/debian/${name}`),
      isProgram: true,
    })),
  ];
}

/** Modes are set outright, since the builder's umask must not show. */
function writeTree(tree: string, files: PackedFile[]): void {
  for (const { path, content, isProgram } of files) {
    const target = `${tree}/${path}`;
    Deno.mkdirSync(dirname(target), { recursive: true });
    for (let folder = dirname(target); folder.startsWith(tree); folder = dirname(folder)) Deno.chmodSync(folder, 0o755);
    Deno.writeFileSync(target, typeof content === "string" ? new TextEncoder().encode(content) : content);
    Deno.chmodSync(target, isProgram ? 0o755 : 0o644);
  }
}

/** Resolves to the package's path. */
export async function buildDeb({ architecture, folder, isFast, version: chosen }: DebOptions): Promise<string> {
  const seconds = await sourceTime();
  const time = new Date(seconds * 1000);
  const version = chosen ?? versionAt(time);
  const [, maintainer] = /^Maintainer: (.*)$/m.exec(textOf("deploy/debian/control"))!;
  const changelog = `skerry (${version}) unstable; urgency=medium\n\n  * Built from Skerry's repository, whose log ` +
    `lists the changes.\n\n -- ${maintainer}  ${time.toUTCString().replace("GMT", "+0000")}\n`;
  const files = await contents(architecture, changelog);

  const target = resolve(folder, `skerry_${architecture}.deb`);
  const tree = Deno.makeTempDirSync({ prefix: "skerry-deb-" });
  try {
    writeTree(tree, [...files, ...controlFiles(files, architecture, version)]);
    Deno.mkdirSync(folder, { recursive: true });
    const compression = isFast ? ["-Zzstd", "-z1"] : ["-Zxz"];
    await outputOf("dpkg-deb", ["--root-owner-group", ...compression, "--build", tree, `${target}.draft`], {
      SOURCE_DATE_EPOCH: String(seconds),
    });
    Deno.renameSync(`${target}.draft`, target);
    return target;
  } finally {
    for (const path of [tree, `${target}.draft`]) removeIfThere(path);
  }
}
