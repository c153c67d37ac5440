// Fresh finds routes and islands by looking in their folders. A bundle cannot, so the build lists them in code.
import { filesUnder } from "./files.ts";

const modulesUnder = (folder: string) => filesUnder(folder).filter((path) => /(?<!_test)\.tsx?$/.test(path));
const islandName = (path: string) => path.replace(/^islands\/|\.tsx$/g, "");

/** The text of manifest.gen.ts. */
export function serverManifest(): string {
  const [routes, islands] = [modulesUnder("routes"), modulesUnder("islands")];
  return [
    `// Written by "deno task build" from routes/ and islands/.`,
    `import type { Manifest } from "./lib/web/router.ts";`,
    ...routes.map((path, i) => `import * as route${i} from "./${path}";`),
    ...islands.map((path, i) => `import * as island${i} from "./${path}";`),
    ``,
    `export const manifest: Manifest = {`,
    `  routes: {`,
    ...routes.map((path, i) => `    "${path.replace("routes/", "")}": route${i},`),
    `  },`,
    `  islands: {`,
    ...islands.map((path, i) => `    "${islandName(path)}": island${i},`),
    `  },`,
    `};`,
    ``,
  ].join("\n");
}

/** The browser's entry point, for a file one folder below the project's root. */
export function clientEntry(): string {
  const loaders = modulesUnder("islands").map((path) => `"${islandName(path)}": () => import("../${path}")`);
  return `import { hydrateIslands } from "../lib/web/hydrate.ts";\nhydrateIslands({ ${loaders.join(", ")} });\n`;
}
