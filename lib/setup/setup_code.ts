// The one-time code that shows who may claim a new Skerry: whoever can read its log or its data folder.
import type { Settings } from "../config/load_settings.ts";
import { fileProblem, Refusal } from "../util/errors.ts";
import { removeIfThere, syncToDisk } from "../util/files.ts";

/** None is easily taken for another. */
const SIGNS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const CODE = /^[\dA-Z]{4}-[\dA-Z]{4}$/;

const pathIn = (dataFolder: string) => `${dataFolder}/setup-code.json`;

/** A site with any setting of its own has an owner already, even if that owner wants no password. */
export function isUnclaimed({ configFile, fromWendy, environment }: Settings): boolean {
  const { role, password, secret, upstream, setup } = environment;
  return role === "standalone" && !configFile && !fromWendy && !password && !secret && !upstream && setup !== false;
}

/** Made when it is first asked for, by Skerry or by the installer, whichever comes first. */
export function setupCode(dataFolder: string): string {
  const path = pathIn(dataFolder);
  const signs = Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => SIGNS[byte % SIGNS.length]).join("");
  const draft = `${path}.${crypto.randomUUID()}`;
  try {
    const kept = readCode(path);
    if (kept) return kept;
    if (kept === null) removeIfThere(path);
    Deno.mkdirSync(dataFolder, { recursive: true });
    Deno.writeTextFileSync(draft, JSON.stringify({ version: 1, code: signs.replace(/^.{4}/, "$&-") }), { mode: 0o600 });
    syncToDisk(draft);
    try {
      Deno.linkSync(draft, path);
    } catch (error) {
      // A card formatted as FAT has no links.
      if (!(error instanceof Deno.errors.AlreadyExists)) Deno.renameSync(draft, path);
    }
    removeIfThere(draft);
    return readCode(path)!;
  } catch (error) {
    throw new Refusal(`The set-up code cannot be kept in ${path}: ${fileProblem(error)}.`);
  }
}

/** Null if the file is damaged. */
function readCode(path: string): string | null | undefined {
  try {
    return CODE.exec(JSON.parse(Deno.readTextFileSync(path))?.code)?.[0] ?? null;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    if (error instanceof SyntaxError) return null;
    throw error;
  }
}

export function forgetSetupCode(dataFolder: string): void {
  removeIfThere(pathIn(dataFolder));
}

/** A code as it is compared, however it was typed. */
export function plainCode(typed: string): string {
  return typed.toUpperCase().replaceAll("O", "0").replace(/[IL]/g, "1").replace(/[^\dA-Z]/g, "");
}
