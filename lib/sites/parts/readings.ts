// The way of the own site's readings: from its sources to the store, the spool or both.
import type { Config } from "../../config/schema.ts";
import { RunningSources } from "../../sources/running_sources.ts";
import { rawPath, statePath } from "../../store/data_folder.ts";
import { Recorder } from "../../store/recorder.ts";
import { UnitLog } from "../../store/unit_log.ts";
import type { CorePart } from "../process_host.ts";

export const recorder: CorePart = {
  ofSite: true,
  open(_, host) {
    const { bus, store, spool, clock, log } = host;
    const recorder = host.recorder = new Recorder(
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
    return { stop: () => recorder.close() };
  },
};

export const sources: CorePart = {
  ofSite: true,
  async open(config, host) {
    const { outside, bus, sentences, dataFolder } = host;
    const folders = { identitiesFile: statePath(dataFolder, "identities"), rawFolder: rawPath(dataFolder) };
    const offersRecordings = () => Boolean(host.environment.setup);
    const setting = { ...outside, ...folders, sink: bus, relay: sentences.send, offersRecordings };
    const running = host.sources = new RunningSources(setting);
    const prepare = async (next: Config) => void await running.load(next.sources);
    await prepare(config);
    return {
      prepare,
      async start(first) {
        await running.configure(first.sources);
        host.recorder.flush();
      },
      configure: (next) => running.configure(next.sources),
      stop: () => running.stop(),
    };
  },
};
