import type { Check } from "../alarms/book.ts";
import type { BackupSchedule } from "../backup/schedule.ts";
import { DataBus } from "../bus/data_bus.ts";
import { filesOf, type Settings } from "../config/load_settings.ts";
import type { Config } from "../config/schema.ts";
import { SiteMemory } from "../derive/site_memory.ts";
import type { Spool } from "../link/spool/spool.ts";
import type { Uplink } from "../link/uplink.ts";
import type { Obey } from "../model/command.ts";
import type { Health, Notice, OutputStatus } from "../model/health.ts";
import type { Reading, Relayed } from "../model/reading.ts";
import { RunningSources } from "../sources/running_sources.ts";
import type { Transports } from "../sources/source.ts";
import { privacyPath, rawPath, refillPath, spoolPath, statePath, totalsPath } from "../store/data_folder.ts";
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
import { inputsOf, keepPrivacy } from "./site_privacy.ts";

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
  const refill = link && store &&
    new link.Refill(
      { store, spool: spool!, file: refillPath(dataFolder), budget: () => refillBudget(config) },
      clock,
      log,
    );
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
  const stopPrivacy = keepPrivacy(bus.privacy, privacyPath(dataFolder), clock, log);
  bus.privacy.configure(config.privacy, inputsOf(config));
  const lookout = new Lookout(config, {
    duties: () => duties.all(),
    checks: shared.checks,
    bus,
    alarms,
    clock,
    history,
    sourceOf: (device) => sources.sourceOf(device),
    memory: new SiteMemory({ path: totalsPath(dataFolder), log }),
  });
  const stopping = new AbortController();
  const alarmLog = {};
  let isStarted = false;
  let uplink: Uplink | undefined;
  let backups: BackupSchedule | undefined;
  const ownNotices = () => [...lookout.notices(), ...backups?.notices() ?? []];

  /** A site with history has its backups made with those of the sites that send to it. */
  async function scheduleBackups(): Promise<void> {
    backups?.[Symbol.dispose]();
    backups = undefined;
    if (store || !config.backup) return;
    const { BackupSchedule } = await import("../backup/schedule.ts");
    const sources = { ...filesOf(settings.environment), keepsNoHistory: true };
    backups = new BackupSchedule(sources, config.backup, config.site.timezone, clock, log);
  }

  function dial(): void {
    const side = {
      site: config.site,
      bus,
      spool: spool!,
      place: link?.placeMarks(dataFolder),
      clock,
      batch: config.link.batch,
      notices: () => [...storage().notices, ...shared.notices(), ...ownNotices()],
      refill: refillBudget(config) ? refill : undefined,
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
      await scheduleBackups();
    },
    async configure(next) {
      const helloOf = ({ site, link }: Config) => JSON.stringify([site.name, site.timezone, link.batch, link.refill]);
      const redial = helloOf(next) !== helloOf(config);
      // First, so that a new device is never seen without its rules.
      bus.privacy.configure(next.privacy, inputsOf(next));
      const backupOf = ({ backup, site }: Config) => JSON.stringify([backup, site.timezone]);
      const reschedule = backupOf(next) !== backupOf(config);
      await duties.configure(next, () => sources.configure(next.sources));
      config = next;
      lookout.configure(config);
      if (spool) spool.limit = config.link.spoolLimit;
      if (reschedule) await scheduleBackups();
      if (redial) await uplink?.stop().then(dial);
    },
    async save(readings) {
      const spooled = await spool?.append(readings, false) ?? true;
      await store?.write(readings);
      if (!spooled) throw new Refusal(`The spool cannot be written: ${spool!.failure?.reason}.`);
    },
    health: () => ({
      history: history(),
      notices: [...storage().notices, ...uplink?.notices() ?? [], ...ownNotices()],
      link: uplink?.health(),
    }),
    async stop() {
      // Alarms are judged to the end, so that a relay which will not open is told of.
      await duties.stop();
      stopping.abort();
      backups?.[Symbol.dispose]();
      if (isStarted && bus.panel) lookout.look();
      await sources.stop();
      stopPrivacy();
      const stored = await recorder.close();
      await uplink?.stop();
      return (await spool?.close() ?? true) && stored;
    },
  };
}

/** Bytes a day. */
function refillBudget({ link }: Config): number {
  return link.refill ?? 5e6;
}

function withSpool(history: Health["history"], spool?: Spool): Health["history"] {
  return history.saving && spool?.failure ? { ...history, saving: false, ...spool.failure } : history;
}
