// What Wendy's routes and link need of the Skerry that serves them.
import type { Hello } from "../link/protocol.ts";
import type { RemoteSite } from "../link/remote_site.ts";
import type { Health } from "../model/health.ts";
import type { Sink } from "../sources/source.ts";

export interface HostedSite extends RemoteSite {
  health(): Pick<Health, "history">;
}

export interface SiteHost {
  get(id: string): HostedSite | undefined;
  /** The site that a request means when it names none. */
  implied(): HostedSite | undefined;
  /** The site with this id, made if it is new. Rejects with a LinkError if nobody may send for it. */
  admit(hello: Pick<Hello, "site" | "name" | "timezone" | "instance">): Promise<HostedSite>;
  /** Where an admitted site's readings go. */
  sinkOf(site: HostedSite): Sink;
}
