import type { DataBus } from "../bus/data_bus.ts";
import type { Health } from "../model/health.ts";
import type { Store } from "../store/store.ts";
import type { Clock } from "../util/clock.ts";
import type { Log } from "../util/log.ts";
import type { Assets } from "./assets.ts";
import type { Auth } from "./auth.ts";
import type { Intake } from "./body.ts";
import type { EventHub } from "./event_hub.ts";
import type { Viewer } from "./visibility.ts";

export interface Site {
  id: string;
  name: string;
  timezone: string;
  bus: DataBus;
  store: Store;
  events: EventHub;
}

/** Everything that routes may use. serve.ts puts it together. */
export interface App {
  demo: boolean;
  /** Whether visitors may look. */
  public: boolean;
  sites: Map<string, Site>;
  auth: Auth;
  assets: Assets;
  intake: Intake;
  clock: Clock;
  log: Log;
  health(): Health;
}

/** A request's `ctx.state`. */
export interface State {
  app: App;
  viewer: Viewer;
}
