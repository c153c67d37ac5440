import type { Check } from "../alarms/book.ts";
import { DataBus } from "../bus/data_bus.ts";
import type { Settings } from "../config/load_settings.ts";
import type { Config } from "../config/schema.ts";
import type { Spool } from "../link/spool/spool.ts";
import type { Uplink } from "../link/uplink.ts";
import type { Obey } from "../model/command.ts";
import type { Health, Notice, OutputStatus } from "../model/health.ts";
import type { Reading, Relayed } from "../model/reading.ts";
import { RunningSources } from "../sources/running_sources.ts";
import type { Transports } from "../sources/source.ts";
import { rawPath, spoolPath, statePath } from "../store/data_folder.ts";
import { Recorder } from "../store/recorder.ts";
import { storageHealth } from "../store/storage_health.ts";
import type { Store } from "../store/store.ts";
import { UnitLog } from "../store/unit_log.ts";
import { Broadcast } from "../util/broadcast.ts";
import type { Clock } from "../util/clock.ts";
import { Refusal } from "../util/errors.ts";
import type { Log } from "../util/log.ts";
import { AlarmOffice } from "./alarm_office.ts";
import { Duties } from "./duties.ts";
import type { SiteHealth } from "./health.ts";
import { Lookout } from "./lookout.ts";
import type { SiteAlarms } from "./site_alarms.ts";

export interface Outside extends Transports {
  clock: Clock;
  log: Log;
}

/** What the whole process has, whatever its role. */
export interface Shared {
  office: AlarmOffice;
  /** What is amiss with the config or the notifiers. */
  notices(): Notice[];
  /** Its own alarms. */
  checks?(): Check[];
  /** Undefined where there is none. */
  outputs?(site?: string): OutputStatus[] | undefined;
}

/** The site that this machine is at: its sources and alarms, and the way of its readings to the store, the spool or both. */
export interface OwnSite {
  bus: DataBus;
  alarms: SiteAlarms;
  /** Begins polling, and dials the display if there is one. */
  start(): Promise<void>;
  /** Puts a new config in force. What it does not change runs on. */
  configure(config: Config): Promise<void>;
  save(readings: Reading[]): Promise<void>;
  obey: Obey;
  sentences: Broadcast<Relayed>;
  health(): SiteHealth;
  /** Resolves to whether every reading is on disk. */
  stop(): Promise<boolean>;
}

/** Without a `store`, as in the source role, the spool is all that is kept. */
export async function prepareOwnSite(
  settings: Settings,
  store: Store | undefined,
  outside: Outside,
  shared: Shared = {
    office: new AlarmOffice(settings.environment.dataFolder, outside.clock, outside.log),
    notices: () => [],
  },
): Promise<OwnSite> {
  const { upstream, secret, dataFolder } = settings.environment;
  let { config } = settings;
  const { clock, log } = outside;
  const bus = new DataBus(config.site.id, clock, log);
  const alarms = shared.office.open(() => config.site, bus, true);
  const folders = { identitiesFile: statePath(dataFolder, "identities"), rawFolder: rawPath(dataFolder) };
  const sentences = new Broadcast<Relayed>();
  const sources = new RunningSources({ ...outside, sink: bus, relay: sentences.send, ...folders });
  await sources.load(config.sources);

  const link = upstream ? await import("../link/mod.ts") : undefined;
  const spool = await link?.Spool.open(spoolPath(dataFolder), config.link.spoolLimit, clock, link.bootId());
  // The spool is written first, so a crash can leave the store a batch short of what the display will get.
  if (spool?.interrupted.length) await store?.write(spool.interrupted.splice(0)).catch(() => {});
  const recorder = new Recorder(
    store,
    clock,
    log,
    spool && {
      append: (readings) => spool.append(readings, true),
      clockStepped: (step) => spool.correctClock({ step }),
    },
  );
  const units = new UnitLog(clock, spool?.state.units, spool?.keepUnits.bind(spool));
  bus.dateUnits = units.dated;
  bus.subscribe("recorder", (event) => {
    if (event.type === "device") recorder.describe(event.device);
    else if (event.own) {
      if (units.claimsSecond(event.reading)) bus.devices().forEach((device) => recorder.describe(device));
      recorder.record(event.reading);
    }
  });

  const storage = () => storageHealth(store?.status() ?? {}, recorder, clock.now(), config.site.timezone);
  const history = () => withSpool(storage().history, spool);
  const duties = new Duties({
    bus,
    portOf: (device) => sources.portOf(device),
    aside: sources,
    dataFolder,
    clock,
    log,
  });

  await duties.load(config);
  const lookout = new Lookout(config, {
    duties: () => duties.all(),
    checks: shared.checks,
    bus,
    alarms,
    clock,
    history,
    sourceOf: (device) => sources.sourceOf(device),
  });
  const stopping = new AbortController();
  const alarmLog = {};
  let isStarted = false;
  let uplink: Uplink | undefined;

  function dial(): void {
    const side = {
      site: config.site,
      bus,
      spool: spool!,
      clock,
      batch: config.link.batch,
      notices: () => [...storage().notices, ...shared.notices(), ...lookout.notices()],
      noticeClockStep: () => recorder.noticeClockStep(),
      commands: { allowed: () => Boolean(config.link.commands), obey: duties.obey },
      alarms: {
        list: () => alarms.book.list(),
        log: () => alarms.book.log,
        acknowledge: alarms.acknowledge.bind(alarms),
        told: alarmLog,
      },
    };
    uplink = link && new link.Uplink({ url: upstream!, token: secret! }, side, log);
  }

  return {
    bus,
    alarms,
    sentences,
    obey: duties.obey,
    async start() {
      isStarted = true;
      lookout.run(stopping.signal);
      dial();
      await duties.configure(config, () => sources.configure(config.sources));
      recorder.flush();
    },
    async configure(next) {
      const helloOf = ({ site, link }: Config) => JSON.stringify([site.name, site.timezone, link.batch]);
      const redial = helloOf(next) !== helloOf(config);
      await duties.configure(next, () => sources.configure(next.sources));
      config = next;
      lookout.configure(config);
      if (spool) spool.limit = config.link.spoolLimit;
      if (redial) await uplink?.stop().then(dial);
    },
    async save(readings) {
      const spooled = await spool?.append(readings, false) ?? true;
      await store?.write(readings);
      if (!spooled) throw new Refusal(`The spool cannot be written: ${spool!.failure?.reason}.`);
    },
    health: () => ({
      history: history(),
      notices: [...storage().notices, ...uplink?.notices() ?? [], ...lookout.notices()],
      link: uplink?.health(),
    }),
    async stop() {
      // Alarms are judged to the end, so that a relay which will not open is told of.
      await duties.stop();
      stopping.abort();
      if (isStarted && bus.panel) lookout.look();
      await sources.stop();
      const stored = await recorder.close();
      await uplink?.stop();
      return (await spool?.close() ?? true) && stored;
    },
  };
}

function withSpool(history: Health["history"], spool?: Spool): Health["history"] {
  return history.saving && spool?.failure ? { ...history, saving: false, ...spool.failure } : history;
}
