// The sites that the pages show. The source role loads none of this code.
import type { Config } from "../../config/schema.ts";
import type { CorePart, ProcessHost } from "../process_host.ts";
import type { Site } from "../site.ts";

export const shownSites: CorePart = {
  async open(config, host) {
    const { Sites } = await import("../sites.ts");
    const { thread, dataFolder, office, environment: { victoria }, clock, log } = host;
    const sites = new Sites(await ownSiteOf(host), config, { thread, dataFolder, office, victoria }, clock, log);
    const stop = () => sites[Symbol.asyncDispose]();
    await sites.load().catch((error) => stop().then(() => Promise.reject(error)));
    host.sites = sites;
    return { configure: (next) => sites.configure(next), stop };
  },
};

export const displaySources: CorePart = {
  async open(_, { sites, dataFolder, outside }) {
    const sources = new (await import("../display_sources.ts")).DisplaySources(sites!, dataFolder, outside);
    const configure = (config: Config) => sources.configure(config);
    return { start: configure, configure, stop: () => sources[Symbol.asyncDispose]() };
  },
};

async function ownSiteOf({ own, store, config, clock }: ProcessHost): Promise<Site | undefined> {
  if (!own || !store) return undefined;
  const { EventHub } = await import("../../viewers/event_hub.ts");
  const { preloadRing } = await import("../../history/preload.ts");
  const { bus, alarms, save, obey, sentences } = own;
  const site: Site = {
    ...config.site,
    ...{ bus, alarms, save, obey, sentences, store },
    events: new EventHub(bus, clock),
    sourceNotices: [],
    health() {
      const health = own.health();
      return { ...health, notices: [...health.notices, ...site.machines?.notices() ?? []] };
    },
  };
  // Without history the charts merely start empty, and health says why.
  preloadRing(bus, store, clock.now()).catch(() => {});
  return site;
}
