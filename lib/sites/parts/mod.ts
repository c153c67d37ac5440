import { evaluation } from "./alarms.ts";
import { spool, uplink } from "./link.ts";
import { ownSite, privacy } from "./own_site.ts";
import { recorder, sources } from "./readings.ts";
import type { ProcessPart } from "../process_host.ts";

export { notifiers } from "./alarms.ts";
export { displaySources, shownSites } from "./shown_sites.ts";
export { dataLock, ownHistory, storeThread } from "./storage.ts";
export { noticeLog, reloader } from "./upkeep.ts";

/** The site that this machine is at. Stopped from last to first, each still has where to put what it holds. */
export const OWN_SITE: ProcessPart[] = [ownSite, spool, uplink, recorder, privacy, sources, evaluation];
