import type { OutputStatus } from "../model/health.ts";
import { type Clock, sleep } from "../util/clock.ts";
import { FaultLog, type Log } from "../util/log.ts";
import { type OutputConfig, outputTypeOf } from "./config.ts";
import type { OutputContext, OutputSite } from "./output.ts";

interface Running {
  config: string;
  status: OutputStatus;
  site?: string;
  stop: AbortController;
  stopped: Promise<void>;
}

export class RunningOutputs implements AsyncDisposable {
  #running = new Map<string, Running>();

  /** `findSite` gives the site with an id, or the only one. On a display it may not have connected yet. */
  constructor(private findSite: (id?: string) => OutputSite | undefined, private clock: Clock, private log: Log) {}

  /** One whose config is the same as before runs on undisturbed. */
  async configure(configs: OutputConfig[]): Promise<void> {
    const wanted = new Map(configs.map((config) => [config.id, JSON.stringify(config)]));
    const leaving = [...this.#running].filter(([id, { config }]) => wanted.get(id) !== config);
    for (const [id, { stop }] of leaving) stop.abort(), this.#running.delete(id);
    await Promise.all(leaving.map(([, { stopped }]) => stopped));
    for (const config of configs.filter(({ id }) => !this.#running.has(id))) {
      const { id, type, site } = config;
      const status: OutputStatus = {
        id,
        type,
        title: outputTypeOf(config)!.title,
        status: "starting",
        waiting: 0,
        dropped: 0,
      };
      const running = {
        config: wanted.get(id)!,
        status,
        site,
        stop: new AbortController(),
        stopped: Promise.resolve(),
      };
      running.stopped = this.#run(config, running);
      this.#running.set(id, running);
    }
  }

  /** Of all, or of those that send one site's values. */
  status(site?: string): OutputStatus[] {
    return [...this.#running.values()].filter((one) => !site || (one.site ?? site) === site).map(({ status }) => ({
      ...status,
    }));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.configure([]);
  }

  async #run(config: OutputConfig, running: Running): Promise<void> {
    const { clock } = this;
    const { status, stop: { signal } } = running;
    const faults = new FaultLog(`output ${config.id}`, this.log, clock);
    const report: OutputContext["report"] = ({ reason, sent, waiting = status.waiting, dropped = 0 }) => {
      if (signal.aborted) return;
      Object.assign(status, { waiting, dropped: status.dropped + dropped });
      if (sent) Object.assign(status, { status: reason ? "slow" : "online", reason, sent: clock.now() });
      else if (reason) Object.assign(status, { status: "offline", reason });
      if (reason) faults.failed(reason);
      else if (sent) faults.recovered();
    };
    for (; !signal.aborted; await sleep(clock, 1000, signal)) {
      const site = this.findSite(config.site);
      if (!site) {
        report({
          reason: config.site ? "No site has that id yet" : `There is no single site yet. With several, set "site"`,
        });
      } else {
        running.site = site.id;
        const run = await outputTypeOf(config)!.load();
        await run(config, { site, clock, signal, report }).catch((error) =>
          report({ reason: `Unexpected fault (${error.name})` })
        );
      }
    }
  }
}
