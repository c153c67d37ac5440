// The Deno that goes into a package. It has a lockfile of its own, so that a clone fetches it only to make one.
import { fileURLToPath } from "node:url";
import { outputOf } from "./output_of.ts";

const CONFIG = `${import.meta.dirname}/runtime/deno.json`;

/** The folder of one of the npm packages in runtime/deno.json. Deno refuses a download that the lockfile does not match. */
export async function runtimeFolder(name: string): Promise<string> {
  const script = `import "${name}/package.json" with { type: "json" };
    console.log(import.meta.resolve("${name}/package.json"));`;
  const url = await outputOf(Deno.execPath(), ["eval", "--quiet", "--frozen", "--config", CONFIG, script]);
  return fileURLToPath(new URL(".", url));
}
