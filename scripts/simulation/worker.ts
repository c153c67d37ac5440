import { runNumbers } from "./numbers/site_run.ts";
import { runSite } from "./site_run.ts";
import type { Trial } from "./trial.ts";

addEventListener("message", async ({ data }: MessageEvent<Trial>) => {
  postMessage(await (data.world === "numbers" ? runNumbers : runSite)(data));
});
