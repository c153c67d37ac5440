// The text frames by which a site finds what its display's history lacks. Times are Unix seconds.
import * as z from "zod";
import { isMetricId, isName, MAX_METRICS_PER_SITE } from "../../model/reading.ts";
import { END_OF_TIME } from "../../util/duration.ts";

export const HOUR_SECONDS = 3600;
/** Histories are compared in spans of these widths, each within the one before. */
export const SPAN_WIDTHS = [32 * 24 * HOUR_SECONDS, 24 * HOUR_SECONDS, HOUR_SECONDS];
export const MAX_SPANS = 32;
/** Within an hour, values are counted and sent by slots of this width. */
export const SLOT_SECONDS = 300;
export const SLOTS = HOUR_SECONDS / SLOT_SECONDS;

const second = z.int().min(0).max(END_OF_TIME / 1000);
const id = z.int();

/** The display can be refilled. It says so again whenever any of this changes. */
export const offer = z.object({
  type: z.literal("refill"),
  /** Differs each time that the display opens the site's history. */
  run: z.string().max(64),
  /** When its file was last found damaged. */
  damaged: second.optional(),
  /** It has dropped the seconds before this, and does not want them back. */
  from: second,
});

/** Asks for a digest of what these devices have in each span, up to `until`. */
export const tally = z.object({
  type: z.literal("tally"),
  id,
  devices: z.array(z.string().refine(isName)).max(MAX_METRICS_PER_SITE),
  starts: z.array(second).min(1).max(MAX_SPANS),
  width: z.literal(SPAN_WIDTHS),
  until: second,
}).refine(({ starts, width, until }) => starts.every((start) => start % width === 0 && start < until), {
  path: ["starts"],
});

/** Asks how many values each metric has in each slot of an hour. They are all that the site has in that hour. */
export const survey = z.object({
  type: z.literal("survey"),
  id,
  start: second.multipleOf(HOUR_SECONDS),
  until: second,
  metrics: z.array(z.string().refine(isMetricId)).max(MAX_METRICS_PER_SITE),
});

/** An answer without its list says that the display cannot read its history just now. */
export const tallied = z.object({
  type: z.literal("tallied"),
  id,
  digests: z.array(z.string().max(64)).max(MAX_SPANS).optional(),
});

/** Zeros at the end of a metric's counts are left out. A slot that the display will not fill counts as full. */
export const surveyed = z.object({
  type: z.literal("surveyed"),
  id,
  counts: z.array(z.array(z.int().min(0)).max(SLOTS)).max(MAX_METRICS_PER_SITE).optional(),
});

export type Offer = z.infer<typeof offer>;
export type Tally = z.infer<typeof tally>;
export type Survey = z.infer<typeof survey>;
export type Question = Tally | Survey;
export type Findings = z.infer<typeof tallied | typeof surveyed>;
export type RefillOrder = Offer | Findings;
