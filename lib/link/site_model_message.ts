// The site's model as a display takes it from its source.
import * as z from "zod";
import { isMetricId, isName, MAX_METRICS_PER_SITE } from "../model/reading.ts";
import { FLOW_SORTS, FLOW_TOTALS, MAX_DOUBTS, SITE_MODEL_VERSION, type SiteModel } from "../model/site_model.ts";

const name = z.string().refine(isName);
const names = z.array(name).max(MAX_METRICS_PER_SITE);
const metric = z.string().refine(isMetricId);
const sort = z.enum(FLOW_SORTS).catch("charger");

const meter = z.object({
  device: name,
  terms: z.array(z.object({ metric, times: metric.optional() })).min(1).max(10),
  sleeps: z.boolean().optional(),
  positive: z.boolean().optional(),
});

export const siteModelMessage: z.ZodType<SiteModel> = z.object({
  version: z.literal(SITE_MODEL_VERSION),
  flows: z.array(z.object({
    total: z.enum(FLOW_TOTALS),
    sort,
    label: z.string().max(80).optional(),
    meters: z.array(meter).min(1).max(MAX_METRICS_PER_SITE),
    parts: z.array(meter.extend({ sort })).max(MAX_METRICS_PER_SITE).optional(),
    split: z.boolean().optional(),
    unused: z.boolean().optional(),
    exports: z.boolean().optional(),
  })).max(MAX_METRICS_PER_SITE),
  main: name.optional(),
  banks: z.array(z.object({
    name: name.optional(),
    packs: names,
    monitors: names,
    series: z.number().int().min(2).max(MAX_METRICS_PER_SITE).optional(),
  })).max(MAX_METRICS_PER_SITE).optional(),
  ignored: names,
  transfers: names,
  replaced: names,
  doubts: z.array(z.object({
    totals: names,
    message: z.string().max(1000),
    fixes: z.array(z.object({ when: z.string().max(200), config: z.string().max(40_000) })).max(10),
  })).max(MAX_DOUBTS),
});
