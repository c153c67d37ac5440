/** @deprecated Import it from lib/viewers/event_hub.ts. */
export { EventHub, MAX_VIEWERS } from "../viewers/event_hub.ts";
