// One file for a bug report. Nothing is copied into it whole: each thing is picked here, as one that is safe.
import type { Health } from "../../model/health.ts";
import { SITE, splitMetric } from "../../model/reading.ts";
import type { SetupState } from "../../model/setup.ts";
import type { DeviceState, MetricState } from "../../model/state.ts";
import { ANCHOR } from "../../model/vessel.ts";
import type { ProcessHost } from "../../sites/process_host.ts";
import { readAttribute } from "../../transport/serial_ports.ts";
import { freeBytes } from "../../util/files.ts";
import { isoSecond } from "../../util/moment.ts";
import type { Censor } from "./censor.ts";
import { shapeOf } from "./config_shape.ts";
import { ownWordsIn } from "./own_words.ts";

const FORMAT_VERSION = 1;
const MAX_DEVICES = 500;

/** Text that may hold anything, and of which only Skerry's own words go into the file. */
class Said {
  constructor(readonly text: string) {}
}

export async function diagnostics(
  host: ProcessHost,
  health: Health,
  state: SetupState,
  censor: Censor,
): Promise<object> {
  const texts: string[] = [];
  const said = (text?: string) => text ? new Said(texts[texts.push(censor.message(text)) - 1]) : undefined;
  const aliases = aliasesOf(host);
  const { history, link, outputs = [] } = health;
  const report = {
    format: "skerry-diagnostics",
    version: FORMAT_VERSION,
    time: isoSecond(host.clock.now()),
    skerry: { version: health.version, commit: health.commit, role: host.role, uptime: health.uptime },
    system: await systemOf(host),
    health: {
      ok: health.ok,
      history: { saving: history.saving, dropped: history.dropped, reason: said(history.reason) },
      link: link && { status: link.status, backlog: link.backlog, lost: link.spool.lost, reason: said(link.reason) },
      outputs: outputs.map(({ id, type, status, waiting, dropped, reason }) => {
        return { id: aliases.get(id), type, status, waiting, dropped, reason: said(reason) };
      }),
      notifiers: host.office.outbox.status().map(({ id, type, waiting, problem }) => {
        return { id: aliases.get(id), type, waiting, problem: said(problem) };
      }),
      // On a display, a site could have sent anything as a notice's code.
      notices: health.notices.map(({ severity, code, relayed, message }) => {
        return { severity, code: relayed ? undefined : code, message: said(message) };
      }),
    },
    config: shapeOf(state.config, aliases),
    mistakes: state.mistakes.map(({ line, message }) => ({ line, message: said(message) })),
    awaitsRestart: state.restart.length > 0,
    sites: host.allSites().length,
    devices: devicesOf(host).map(({ id, kind, status, reason, metrics }) => ({
      id: aliases.get(id),
      source: aliases.get(host.sources.sourceOf(id) ?? ""),
      kind,
      status,
      reason: said(reason),
      metrics: metrics.length,
      stale: metrics.filter(({ stale }) => stale).length,
    })),
    log: (host.outside.recentLog?.after(0) ?? []).map(({ time, text }) => ({
      time: isoSecond(time),
      text: said(text),
    })),
  };
  const ownWords = await ownWordsIn(texts, aliases);
  return JSON.parse(JSON.stringify(report, (_, value) => value instanceof Said ? ownWords(value.text) : value));
}

/** An id may be made of a Bluetooth address, a serial number or a place. */
function aliasesOf(host: ProcessHost): Map<string, string> {
  const { sources, notifiers, outputs = [], controls = [], alarms } = host.config;
  const lists = { source: sources, notifier: notifiers, output: outputs, control: controls, alarm: alarms };
  const aliases = new Map([SITE, ANCHOR].map((id) => [id, id]));
  for (const [noun, items] of Object.entries({ ...lists, device: devicesOf(host) })) {
    items.forEach(({ id }, i) => aliases.getOrInsert(id, `${noun}_${i + 1}`));
  }
  return aliases;
}

function devicesOf({ own }: ProcessHost): (DeviceState & { id: string; metrics: MetricState[] })[] {
  const { devices = {}, metrics = {} } = own?.bus.state() ?? {};
  const byDevice = Map.groupBy(Object.entries(metrics), ([metric]) => splitMetric(metric)[0]);
  return Object.entries(devices).slice(0, MAX_DEVICES)
    .map(([id, device]) => ({ ...device, id, metrics: (byDevice.get(id) ?? []).map(([, metric]) => metric) }));
}

async function systemOf({ dataFolder }: ProcessHost): Promise<object> {
  const release = readAttribute("/etc/os-release") ?? "";
  const megabytes = (bytes: number) => Math.round(bytes / 1e6);
  return {
    deno: Deno.version.deno,
    os: Deno.build.os,
    arch: Deno.build.arch,
    // The rest of a kernel's name is whatever its builder chose.
    kernel: /^\d+\.\d+/.exec(Deno.osRelease())?.[0],
    distribution: /^ID="?([a-z]{1,20})"?$/m.exec(release)?.[1],
    release: /^VERSION_ID="?(\d+(?:\.\d+)?)/m.exec(release)?.[1],
    cores: navigator.hardwareConcurrency,
    memoryMB: megabytes(Deno.systemMemoryInfo().total),
    residentMB: megabytes(Deno.memoryUsage().rss),
    freeDiskMB: await freeBytes(dataFolder).then(megabytes, () => undefined),
  };
}
