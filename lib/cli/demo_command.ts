import { readEnvironment } from "../config/environment.ts";
import { ConfigError, type Mistake } from "../config/mistakes.ts";
import { parseConfig } from "../config/parse_config.ts";
import { systemClock } from "../util/clock.ts";
import { InputError } from "../util/errors.ts";
import { note } from "./output.ts";
import { serveUntil, stopSignal } from "./serve_command.ts";

/** All that the demo takes from the environment. It reads no .env and no config, and knows no real data folder. */
const VARIABLES = ["SKERRY_HOST", "SKERRY_PORT", "SKERRY_PASSWORD", "SKERRY_SECRET", "SKERRY_PUBLIC"];

export async function demoCommand({ boat, house }: { boat?: boolean; house?: boolean } = {}): Promise<void> {
  if (boat && house) throw new InputError("The demo is one site. Choose --boat or --house.");
  const stopped = stopSignal();
  const mistakes: Mistake[] = [];
  const variables = new Map(VARIABLES.map((name) => [name, Deno.env.get(name) ?? ""]));
  const environment = readEnvironment(variables, { variables: new Map(), mistakes }, mistakes);
  if (mistakes.length) throw new ConfigError(mistakes);

  if (!environment.password) {
    environment.password = crypto.randomUUID().slice(0, 8);
    const what = boat ? "try the anchor watch" : house ? "see what the owner sees" : "try the controls";
    note(`To ${what}, log in with the password ${environment.password}`);
  }

  const dataFolder = Deno.makeTempDirSync({ prefix: "skerry-demo-" });
  try {
    const Demo = boat
      ? (await import("../sim/demo_boat.ts")).DemoBoat
      : house
      ? (await import("../sim/demo_house.ts")).DemoHouse
      : (await import("../sim/demo_site.ts")).DemoSite;
    using site = new Demo(systemClock, Temporal.Now.timeZoneId());
    site.prepare(dataFolder);
    const config = parseConfig("demo", site.config(), new Map());
    await serveUntil(stopped, {
      config,
      environment: { ...environment, dataFolder, host: environment.host ?? "127.0.0.1" },
    }, true);
  } finally {
    Deno.removeSync(dataFolder, { recursive: true });
  }
}
