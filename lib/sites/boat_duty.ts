/** @deprecated Import BoatWatch from lib/boat/boat_watch.ts. */
export { BoatWatch as BoatDuty } from "../boat/boat_watch.ts";
