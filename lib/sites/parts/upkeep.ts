// What watches over the running process.
import type { Config } from "../../config/schema.ts";
import { Reloader } from "../../config/reloader.ts";
import type { Part } from "../../parts/part.ts";
import { combined, logNotices } from "../health.ts";
import type { CorePart } from "../process_host.ts";

export const reloader: CorePart<Part<Config> & Pick<Reloader, "reload" | "pending">> = {
  open(_, { settings, outside: { loadAgain, refused }, parts, clock, log }) {
    let running: Reloader | undefined;
    return {
      start() {
        const apply = (config: Config) => parts.configure(config);
        running = loadAgain && new Reloader(settings, { load: loadAgain, apply }, clock, log, refused);
      },
      reload: async () => await running?.reload(),
      pending: () => running?.pending() ?? { restart: [] },
      notices: () => running?.notices() ?? [],
      checks: () => [{
        id: "skerry.config",
        raise: running && Boolean(running.fallback),
        clear: running && !running.fallback,
        message: () => running!.fallback!,
      }],
      stop: () => running?.[Symbol.asyncDispose](),
    };
  },
};

export const noticeLog: CorePart = {
  open(_, host) {
    const { own, sites, clock, log } = host;
    const notices = () => host.healthWith(sites ? combined(sites.all(), sites.own?.id) : own!.health()).notices;
    let stop: (() => void) | undefined;
    return { start: () => void (stop = logNotices(notices, clock, log)), stop: () => stop?.() };
  },
};
