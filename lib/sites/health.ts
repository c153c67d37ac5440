import type { Health, Notice } from "../model/health.ts";
import { type Clock, every } from "../util/clock.ts";
import type { Log } from "../util/log.ts";
import { COMMIT, VERSION } from "../version.ts";

/** @deprecated Import it from lib/outputs/part.ts. */
export { outputNotices } from "../outputs/part.ts";

export type SiteHealth = Pick<Health, "history" | "notices" | "link" | "outputs">;

/** The process's health, from that of what it keeps. `started` is on the monotonic clock. */
export function healthOf(
  parts: SiteHealth,
  process: { role: string; demo: boolean; started: number },
  clock: Clock,
): Health {
  const { role, demo, started } = process;
  const ok = parts.history.saving;
  const error = ok ? undefined : parts.notices.find(({ severity }) => severity === "error")?.message;
  return {
    ok,
    version: VERSION,
    commit: COMMIT,
    role,
    demo,
    uptime: Math.floor((clock.monotonic() - started) / 1000),
    ...parts,
    error,
  };
}

/** Many sites' health as one. A site whose source is in trouble is no fault of this process; one it cannot save is. */
export function combined(sites: { id: string; health(): SiteHealth }[], own?: string): SiteHealth {
  const all = sites.map((site) => ({ id: site.id, ...site.health() }));
  const named = (id: string, notice: Notice) =>
    id === own || all.length === 1 ? notice : { ...notice, site: id, message: `${id}: ${notice.message}` };
  const failingFirst = all.toSorted((a, b) => Number(a.history.saving) - Number(b.history.saving));
  return {
    history: failingFirst[0]?.history ?? { saving: true, dropped: 0 },
    notices: failingFirst.flatMap(({ id, notices }) => notices.map((notice) => named(id, notice))).slice(0, 50),
    link: all.find(({ id }) => id === own)?.link,
  };
}

/** Each of these is logged as it comes and goes. */
const LOGGED_BY_THEIR_PARTS = ["link.down", "output.failing", "history.failing", "config.rejected", "notifier.waiting"];

/** Logs each kind of notice once in a run, whatever its figures do later. Returns a function that stops. */
export function logNotices(notices: () => Notice[], clock: Clock, log: Log): () => void {
  const logged = new Set<string>();
  const check = () => {
    for (const { message, code, subject, site, relayed } of notices()) {
      const kind = JSON.stringify([site, relayed, code ?? message.replace(/\d+/g, ""), subject]);
      const isLogged = logged.has(kind) || (!site && !relayed && LOGGED_BY_THEIR_PARTS.includes(code!));
      if (isLogged || logged.size > 1000) continue;
      logged.add(kind);
      log(message);
    }
  };
  check();
  return every(clock, 5000, check);
}
