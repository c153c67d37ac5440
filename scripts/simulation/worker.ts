import { runSite, type Trial } from "./site_run.ts";

addEventListener("message", async ({ data }: MessageEvent<Trial>) => postMessage(await runSite(data)));
