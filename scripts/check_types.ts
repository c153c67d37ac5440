// Type-checks the product and its scripts. Tests carry no annotations, so they are left out.
import { deno, filesUnder, productFiles } from "./files.ts";

const sources = [...productFiles(), ...filesUnder("scripts")].filter((path) => /\.tsx?$/.test(path));
// A path with [brackets] would be taken for a pattern. The manifest imports those files.
Deno.exit(await deno("check", "--quiet", ...sources.filter((path) => !path.includes("["))) ? 0 : 1);
