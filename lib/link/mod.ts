// The source's half of the link, loaded only by a site that has an upstream.

export { placeMarks } from "./machine/marks.ts";
export { Refill } from "./refill/refill.ts";
export { bootId } from "./spool/epochs.ts";
export { Spool } from "./spool/spool.ts";
export { Uplink } from "./uplink.ts";
