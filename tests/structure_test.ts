import assert from "node:assert/strict";
import { productFiles, ROOT } from "../scripts/files.ts";

/** What each part may import, besides itself, lib/model and lib/util. */
const MAY_IMPORT = {
  "lib/model": [],
  "lib/util": [],
  "lib/bus": [],
  "lib/transport": ["lib/version.ts"],
  "lib/derive": ["lib/bus", "lib/config/fields.ts"],
  "lib/alarms": [
    "lib/derive",
    "lib/transport",
    "lib/config/fields.ts",
    "lib/config/broker_fields.ts",
    "lib/config/web_fields.ts",
  ],
  "lib/boat": ["lib/alarms", "lib/bus", "lib/config/fields.ts"],
  "lib/control": ["lib/alarms", "lib/derive", "lib/bus", "lib/sources/port.ts", "lib/config/fields.ts"],
  "lib/forecast": ["lib/transport", "lib/config/fields.ts", "lib/config/web_fields.ts"],
  "lib/store/victoria": ["lib/store", "lib/transport"],
  "lib/store": [],
  "lib/outputs": [
    "lib/bus",
    "lib/transport",
    "lib/config",
    "lib/store/energy",
    "lib/sources/venus_mqtt/services.ts",
    "lib/sources/signalk/paths.ts",
    "lib/sources/nmea0183/sentence.ts",
    "lib/version.ts",
  ],
  "lib/mcp": ["lib/transport/byte_stream.ts", "lib/store/store.ts"],
  "lib/sources": ["lib/transport", "lib/config/fields.ts", "lib/config/broker_fields.ts"],
  "lib/history": ["lib/store", "lib/bus"],
  "lib/csv": ["lib/store", "lib/history"],
  "lib/link": ["lib/bus", "lib/store"],
  "lib/web": [
    "lib/sites",
    "lib/link/ingest.ts",
    "lib/bus",
    "lib/store",
    "lib/history",
    "lib/version.ts",
    "lib/ui/view.ts",
    "lib/outputs/signalk/server.ts",
    "lib/wendy/mod.ts",
  ],
  "lib/wendy": [
    "lib/bus",
    "lib/store",
    "lib/history",
    "lib/csv",
    "lib/link",
    "lib/sources/source.ts",
  ],
  "lib/ui": ["lib/store/store.ts"],
  "islands": ["lib/ui", "lib/store/store.ts"],
  "routes": [
    "lib/outputs/prometheus.ts",
    "lib/version.ts",
    "islands",
    "lib/ui",
    "lib/web",
    "lib/history",
    "lib/csv/write_csv.ts",
    "lib/store/store.ts",
  ],
};

Deno.test("imports point one way, and only the router knows Hono", () => {
  for (const file of productFiles().filter((path) => /\.tsx?$/.test(path))) {
    const part = Object.keys(MAY_IMPORT).find((prefix) => file.startsWith(`${prefix}/`));
    for (const [, specifier] of Deno.readTextFileSync(`${ROOT}/${file}`).matchAll(/(?:from |import\()"([^"]+)"/g)) {
      if (specifier.startsWith("hono")) assert.equal(file, "lib/web/router.ts");
      if (!part || !specifier.startsWith(".")) continue;
      const target = new URL(specifier, `file:///${file}`).pathname.slice(1);
      assert.ok(
        [part, "lib/model", "lib/util", "lib/fields", "lib/viewers", ...MAY_IMPORT[part]].some((allowed) =>
          target.startsWith(allowed)
        ),
        `${file} imports ${target}`,
      );
    }
  }
});
