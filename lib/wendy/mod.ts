// Wendy's HTTP API and ingest, as views over a site's ordinary metrics. Loaded when one of its routes is first called.
import { LinkError } from "../link/protocol.ts";
import type { Forecast } from "../model/forecast.ts";
import type { Clock } from "../util/clock.ts";
import { roundTo } from "../util/decimal.ts";
import { InputError, StatusError } from "../util/errors.ts";
import { eventStream, streamText } from "../viewers/streamed_answers.ts";
import { maySee, stateFor, type Viewer } from "../viewers/visibility.ts";
import { type History, visibleHistory } from "../viewers/visible_history.ts";
import { archivedDays, dailyStats, dayOf, readDate } from "./days.ts";
import type { HostedSite, SiteHost } from "./host.ts";
import { samplesJson } from "./samples.ts";
import { DEVICES, SITE_ID } from "./site.ts";
import { SiteView } from "./site_view.ts";
import { SourceLink } from "./source_link.ts";
import { StateStream } from "./state_stream.ts";
import { DAY_SECONDS } from "../store/sqlite/keys.ts";

const IDLE_SECONDS = 30;

export class Wendy {
  #views = new Map<HostedSite, { view: SiteView; stream: StateStream }>();
  #links = new Map<HostedSite, SourceLink>();

  /** Its tools cannot log in, so where visitors may look, everyone is the same `viewer`. */
  constructor(
    private sites: SiteHost,
    private about: { version: string; model(): string },
    private clock: Clock,
    private viewer: Viewer = "visitor",
  ) {}

  health(site: HostedSite): Response {
    const { mode, power } = this.#of(site).view.state();
    const ok = site.health().history.saving;
    return Response.json({ ok, version: this.about.version, mode, hasData: power !== null }, {
      status: ok ? 200 : 503,
    });
  }

  async events(site: HostedSite, req: Request): Promise<Response> {
    const { view, stream } = this.#of(site);
    await view.renew();
    return eventStream(req, () => stream.open(), "no-cache");
  }

  async recent(site: HostedSite): Promise<Response> {
    const { view } = this.#of(site);
    await view.renew();
    return Response.json(view.recent());
  }

  history(site: HostedSite, params: URLSearchParams): Promise<Response> {
    const now = Math.floor(this.clock.now() / 1000);
    const [from, to] = [Number(params.get("from") || now - DAY_SECONDS), Number(params.get("to") || now)];
    // After a quick reconnect, wendy-curves asks from the second after the present one.
    if (!Number.isFinite(from + to) || from > to + 1) throw new InputError("invalid from/to");
    const clamped = (second: number) => Math.max(0, Math.min(now + DAY_SECONDS, second));
    return this.#samples(site, clamped(Math.ceil(from)), clamped(Math.floor(to)), params);
  }

  async stats(site: HostedSite): Promise<Response> {
    return Response.json(
      await dailyStats(this.#history(site), await this.#of(site).view.cast(), dayOf(this.clock.now())),
    );
  }

  async archiveDays(site: HostedSite, params: URLSearchParams): Promise<Response> {
    const [first, last] = [readDate(params.get("from")), readDate(params.get("to"))];
    if (first === undefined || last === undefined || first > last) {
      throw new InputError(`Give "from" and "to" as YYYY-MM-DD, the earlier first.`);
    }
    return Response.json(await this.#days(site, first, last));
  }

  async archiveDay(site: HostedSite, date: string, params: URLSearchParams): Promise<Response> {
    const day = readDate(date);
    if (day === undefined) throw new InputError("Give the date as YYYY-MM-DD.");
    if (!(await this.#days(site, day, day)).length) throw new StatusError(404, "not archived");
    return this.#samples(site, day * DAY_SECONDS, (day + 1) * DAY_SECONDS - 1, params);
  }

  forecast({ fetched, points }: Forecast): Response {
    if (!points.length) return Response.json({ ok: false, error: "no forecast data yet" }, { status: 503 });
    const rounded = (value: number | null, decimals: number) => value && roundTo(value, decimals);
    return Response.json({
      fetchedAt: fetched,
      model: this.about.model(),
      now: this.clock.now(),
      points: points.map(({ time, wind_speed, wind_gust, wind_direction }) => ({
        ts: time,
        windSpeed: rounded(wind_speed, 1),
        windGust: rounded(wind_gust, 1),
        windDir: wind_direction && Math.round(wind_direction) % 360,
      })),
    });
  }

  chia({ bus }: HostedSite): Response {
    const id = bus.devices().find(({ kind }) => kind === "chia")?.id;
    if (!id) return Response.json({ enabled: false }, { status: 404 });
    const { devices, metrics } = stateFor(this.viewer, bus);
    const [state, height, peers, mempool] = ["state", "height", "peers", "mempool_size"].map((name) =>
      metrics[`${id}.${name}`]
    );
    if (!state || state.stale) throw new StatusError(503, devices[id].reason ?? "The node has not answered yet");
    return Response.json({
      synced: state.value === "synced",
      syncMode: state.value === "syncing",
      height: height?.value ?? null,
      peers: peers?.value ?? 0,
      mempoolSize: mempool?.value ?? 0,
    });
  }

  /** Takes over a request whose token has been checked. `allowed` is the one site that the token is good for, if so. */
  async accept(req: Request, allowed: string | undefined): Promise<Response> {
    const id = allowed ?? this.#siteForSource();
    const { name = "Wendy", timezone = "UTC" } = this.sites.get(id)?.store.status().site ?? {};
    const site = await this.sites.admit({ site: id, name, timezone, instance: "wendy" }).catch((error) => {
      throw error instanceof LinkError ? new StatusError(409, "This Skerry reads Wendy's devices itself.") : error;
    });
    if (site.source) throw new StatusError(409, "A Skerry source is sending for this site.");
    const { socket, response } = Deno.upgradeWebSocket(req, { idleTimeout: IDLE_SECONDS });
    this.#links.get(site)?.close();
    this.#links.set(site, new SourceLink(socket, site, this.sites.sinkOf(site), this.clock));
    return response;
  }

  close(): void {
    for (const link of this.#links.values()) link.close();
    for (const { stream } of this.#views.values()) stream.close();
  }

  /** Wendy does not say which site it is. It is the only one, unless that is plainly another. */
  #siteForSource(): string {
    const only = this.sites.get(SITE_ID) ?? this.sites.implied();
    const isWendys = only?.bus.devices().every(({ id, kind }) => id in DEVICES || kind === "chia");
    return only && isWendys && !only.source ? only.id : SITE_ID;
  }

  async #days(site: HostedSite, first: number, last: number): Promise<object[]> {
    return archivedDays(this.#history(site), await this.#of(site).view.cast(), first, last, dayOf(this.clock.now()));
  }

  async #samples(site: HostedSite, from: number, to: number, params: URLSearchParams): Promise<Response> {
    const parts = samplesJson(this.#history(site), await this.#of(site).view.cast(), from, to, params.get("source"));
    return streamText(parts, { "content-type": "application/json" });
  }

  #history(site: HostedSite): History {
    return visibleHistory(this.viewer, site);
  }

  #of(site: HostedSite): { view: SiteView; stream: StateStream } {
    return this.#views.getOrInsertComputed(site, () => {
      const [{ bus }, { viewer }, history] = [site, this, () => this.#history(site)];
      const view = new SiteView({
        bus: {
          state: () => stateFor(viewer, bus),
          recent: (wanted) => bus.recent((id) => wanted(id) && maySee(viewer, id, bus.privacy)),
          devices: () => bus.devices(),
          subscribe: (name, listener) => bus.subscribe(name, listener),
        },
        // A site gets its store when its source first comes.
        get store(): History {
          return history();
        },
      }, this.clock);
      return { view, stream: new StateStream(view, this.clock) };
    });
  }
}
