import type { Ingest } from "../link/ingest.ts";
import type { FirstRun } from "../setup/first_run.ts";
import type { Setup } from "../setup/setup.ts";
import type { Site } from "../sites/site.ts";
import type { Sites } from "../sites/sites.ts";
import type { NotifierStatus } from "../model/alarm.ts";
import type { Forecast } from "../model/forecast.ts";
import type { Health } from "../model/health.ts";
import type { DashboardConfig } from "../model/panels.ts";
import type * as SignalK from "../outputs/signalk/server.ts";
import type { RunningParts } from "../parts/running_parts.ts";
import type { Clock } from "../util/clock.ts";
import type { Log } from "../util/log.ts";
import type { Wendy } from "../wendy/mod.ts";
import type { Assets } from "./assets.ts";
import type { Auth } from "./auth.ts";
import type { Intake } from "./body.ts";
import type { Viewer } from "../viewers/visibility.ts";

/** Everything that routes may use. serve_web.ts puts it together. */
export interface App {
  demo: boolean;
  /** Whether visitors may look. */
  public: boolean;
  sites: Sites;
  /** A feature's routes find it here, by its descriptor. */
  parts: Pick<RunningParts<unknown, unknown>, "find">;
  /** Only where SKERRY_SETUP is on. */
  setup?: Setup;
  /** Only while the site waits to be claimed. */
  firstRun?: FirstRun;
  ingest: Ingest;
  auth: Auth;
  assets: Assets;
  intake: Intake;
  wendy(): Promise<Wendy>;
  signalK(): Promise<typeof SignalK & { streams: SignalK.SignalKStreams }>;
  clock: Clock;
  log: Log;
  notifiers: {
    status(): NotifierStatus[];
    /** Resolves to what went wrong, if anything. Undefined for an unknown notifier. */
    test(id: string): Promise<string | undefined> | undefined;
  };
  forecast(site: Site): Forecast;
  dashboard(site: Site): DashboardConfig;
  /** Of everything, or as far as it concerns one site. */
  health(site?: Site): Health;
}

/** A request's `ctx.state`. */
export interface State {
  app: App;
  viewer: Viewer;
}
