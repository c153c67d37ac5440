// The way to a display, where there is one.
import type { Config } from "../../config/schema.ts";
import type { Uplink } from "../../link/uplink.ts";
import { refillPath, spoolPath } from "../../store/data_folder.ts";
import { takingTurns } from "../../util/in_turn.ts";
import type { CorePart, ProcessHost } from "../process_host.ts";

const ifUpstream: CorePart["pieceOf"] = (config, { environment }) => environment.upstream ? config : undefined;

/** Bytes a day. */
function refillBudget({ link }: Config): number {
  return link.refill ?? 5e6;
}

/** What a display learns only when the link is made. */
function helloOf({ site, link }: Config): string {
  return JSON.stringify([site.name, site.timezone, link.batch, link.refill]);
}

export const spool: CorePart = {
  ofSite: true,
  pieceOf: ifUpstream,
  async open({ link }, host) {
    const { Spool, bootId } = await import("../../link/mod.ts");
    const spool = host.spool = await Spool.open(spoolPath(host.dataFolder), link.spoolLimit, host.clock, bootId());
    // The spool is written first, so a crash can leave the store a batch short of what the display will get.
    if (spool.interrupted.length) await host.store?.write(spool.interrupted.splice(0)).catch(() => {});
    return { configure: (next) => void (spool.limit = next.link.spoolLimit), stop: () => spool.close() };
  },
};

export const uplink: CorePart = {
  ofSite: true,
  pieceOf: ifUpstream,
  async open(config, host) {
    const dial = await dialler(host);
    const inTurn = takingTurns();
    let hello = helloOf(config);
    let link: Uplink | undefined;
    return {
      start: () => void (link ??= dial()),
      configure(next) {
        if (helloOf(next) === hello) return;
        hello = helloOf(next);
        // Not awaited, so that sources and controls do not wait for a slow link.
        inTurn(() => link?.stop().then(() => link = dial()));
      },
      stop: () => inTurn(() => link?.stop()),
      notices: () => link?.notices() ?? [],
      health: () => ({ link: link?.health() }),
    };
  },
};

async function dialler(host: ProcessHost): Promise<() => Uplink> {
  const { Refill, Uplink, placeMarks } = await import("../../link/mod.ts");
  const { environment: { upstream, secret, upstreamSecret = secret }, store, dataFolder, clock, log, parts } = host;
  const [spool, { bus, alarms, obey }] = [host.spool!, host.own!];
  const budget = () => refillBudget(host.config);
  const refill = store && new Refill({ store, spool, file: refillPath(dataFolder), budget }, clock, log);
  const told = {};
  return () =>
    new Uplink({ url: upstream!, token: upstreamSecret! }, {
      site: host.config.site,
      bus,
      spool,
      place: placeMarks(dataFolder),
      clock,
      batch: host.config.link.batch,
      // The display has its own view of the link.
      notices: () => parts.notices((descriptor) => descriptor !== uplink),
      refill: budget() ? refill : undefined,
      noticeClockStep: () => host.recorder.noticeClockStep(),
      commands: { allowed: () => Boolean(host.config.link.commands), obey },
      alarms: {
        list: () => alarms.book.list(),
        log: () => alarms.book.log,
        acknowledge: alarms.acknowledge.bind(alarms),
        told,
      },
    }, log);
}
