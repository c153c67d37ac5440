// Images take minutes to make and are large, so they are kept between runs, outside the repository.
import { createHash } from "node:crypto";
import { exists, listFolder, removeIfThere } from "../../lib/util/files.ts";
import { shell } from "./shell.ts";

export const CACHE = `${Deno.env.get("XDG_CACHE_HOME") || `${Deno.env.get("HOME")}/.cache`}/skerry-vm`;

/** The folder that the script `recipe` fills, as its $1, and then `finish`. It is made anew when the recipe has changed. */
export async function cached(
  name: string,
  recipe: string,
  finish?: (folder: string) => Promise<void>,
): Promise<string> {
  const folder = `${CACHE}/${name}-${createHash("sha256").update(recipe).digest("hex").slice(0, 12)}`;
  if (exists(folder)) return folder;
  console.error(`Making the image "${name}" in ${CACHE}, which takes some minutes…`);
  const draft = `${CACHE}/${name}-draft`;
  Deno.mkdirSync(CACHE, { recursive: true });
  for (const old of listFolder(CACHE).filter((entry) => entry.startsWith(`${name}-`))) removeIfThere(`${CACHE}/${old}`);
  Deno.mkdirSync(draft);
  await shell(recipe, draft);
  await finish?.(draft);
  Deno.renameSync(draft, folder);
  return folder;
}
