import { readEnvironment } from "../config/environment.ts";
import { ConfigError, type Mistake } from "../config/mistakes.ts";
import { parseConfig } from "../config/parse_config.ts";
import { DemoSite } from "../sim/demo_site.ts";
import { historyPath } from "../store/data_folder.ts";
import { systemClock } from "../util/clock.ts";
import { serveUntil, stopSignal } from "./serve_command.ts";

/** All that the demo takes from the environment. It reads no .env and no config, and knows no real data folder. */
const VARIABLES = ["SKERRY_HOST", "SKERRY_PORT", "SKERRY_PASSWORD", "SKERRY_SECRET", "SKERRY_PUBLIC"];

export async function demoCommand(): Promise<void> {
  const stopped = stopSignal();
  const mistakes: Mistake[] = [];
  const variables = new Map(VARIABLES.map((name) => [name, Deno.env.get(name) ?? ""]));
  const environment = readEnvironment(variables, { variables: new Map(), mistakes }, mistakes);
  if (mistakes.length) throw new ConfigError(mistakes);

  const dataFolder = Deno.makeTempDirSync({ prefix: "skerry-demo-" });
  try {
    using site = new DemoSite(systemClock, Temporal.Now.timeZoneId());
    site.writePast(historyPath(dataFolder));
    const config = parseConfig("demo", site.config(), new Map());
    await serveUntil(stopped, {
      config,
      environment: { ...environment, dataFolder, host: environment.host ?? "127.0.0.1" },
    }, true);
  } finally {
    Deno.removeSync(dataFolder, { recursive: true });
  }
}
