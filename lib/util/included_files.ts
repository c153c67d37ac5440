// Files that a config names, and that are part of it. They lie in its folder or below, so that they travel with it.
import { decodeText } from "./encoding.ts";
import { folderOf } from "./files.ts";

const MAX_CONFIG_BYTES = 2 ** 20;
const NAME = /^(?:\.\/)?(?:[^./\\\0][^/\\\0]*\/)*[^./\\\0][^/\\\0]*\.(?:ya?ml|json)$/i;

export function isIncludable(name: string): boolean {
  return name.length <= 200 && NAME.test(name);
}

export function includedPath(configFile: string, name: string): string {
  const [folder, bare] = [folderOf(configFile), name.replace(/^\.\//, "")];
  return folder === "." ? bare : `${folder}/${bare}`;
}

/** Each name in a config that could be of such a file. It asks no more of the config, which may have mistakes. */
export function mentionedIn(configFile: string): string[] {
  try {
    const { isFile, size } = Deno.statSync(configFile);
    const text = isFile && size <= MAX_CONFIG_BYTES ? decodeText(Deno.readFileSync(configFile)) : "";
    const values = text.matchAll(/:[ \t]+["']?([^\n"'#:,{}[\]]{1,200}\.(?:ya?ml|json))\b/gi);
    return [...new Set([...values].map(([, name]) => name.replace(/^\.\//, "")))].filter(isIncludable);
  } catch {
    return [];
  }
}
