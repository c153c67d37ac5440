// What the API reads from a request's address and headers. Each schema words its own complaint.
import { type Context, HttpError } from "fresh";
import * as z from "zod";
import { MAX_BUCKETS } from "../../history/buckets.ts";
import { isMetricId } from "../../model/reading.ts";
import { DAY, parseDuration, SECOND } from "../../util/duration.ts";
import { InputError, quoted } from "../../util/errors.ts";

export const MAX_QUERY_METRICS = 200;

export interface Parameter<T = unknown> {
  in: "query" | "path" | "header";
  description: string;
  /** Gets the text, or undefined if there is none. */
  schema: z.ZodType<T>;
  /** Given several times, it is read as one list with commas. */
  repeats?: boolean;
  /** A wrong value makes the address one that does not exist. */
  isAddress?: boolean;
}

/** Throws an InputError or a 404 with the schema's first complaint. */
export function readParameter<T>(
  { url, req, params }: Pick<Context<unknown>, "url" | "req" | "params">,
  name: string,
  parameter: Parameter<T>,
): T {
  const given = url.searchParams.getAll(name);
  const text = parameter.in === "path"
    ? params[name]
    : parameter.in === "header"
    ? req.headers.get(name) ?? undefined
    : parameter.repeats && given.length
    ? given.join()
    : given[0];
  const result = parameter.schema.safeParse(text);
  if (result.success) return result.data;
  const [{ message }] = result.error.issues;
  throw parameter.isAddress ? new HttpError(404, message) : new InputError(message);
}

const anyText = z.string();
const optionalText = anyText.optional();

export function text(description: string, place: "query" | "header" = "query"): Parameter<string | undefined> {
  return { in: place, description, schema: optionalText };
}

export function pathText(description: string): Parameter<string> {
  return { in: "path", description, schema: anyText };
}

export function choice<const T extends string>(
  name: string,
  choices: readonly T[],
  fallback: T,
  description: string,
): Parameter<T> {
  const known = z.enum(choices, {
    error: ({ input }) => `"${name}" cannot be ${quoted(String(input))}. Use one of: ${choices.join(", ")}.`,
  });
  const schema = z.preprocess((text?: string) => text?.toLowerCase() || fallback, known);
  return { in: "query", description, schema };
}

export function action<const T extends string>(actions: readonly T[]): Parameter<T> {
  const schema = z.enum(actions, {
    error: ({ input }) => `There is no action ${quoted(String(input))}. Use one of: ${actions.join(", ")}.`,
  });
  return { in: "path", description: "What to do.", schema, isAddress: true };
}

const TIME_FORMS = "ISO 8601, Unix seconds or milliseconds, `now`, or `-24h`.";

/** These stay text, since only the site's clock and time zone make times of them. */
export const range: Record<"from" | "to", Parameter<string | undefined>> = {
  from: text(`Included. ${TIME_FORMS}`),
  to: text(`Excluded; now by default. ${TIME_FORMS}`),
};

/** Without repeats. With `ifNone`, which is the complaint, there must be at least one. */
export function metrics(description: string, ifNone?: string): Parameter<string[]> {
  const schema = optionalText.transform((list = "", { issues }) => {
    const ids = [...new Set(list.split(",").map((id) => id.trim()).filter(Boolean))];
    const wrong = ids.find((id) => !isMetricId(id));
    const message = ids.length > MAX_QUERY_METRICS
      ? `The limit is ${MAX_QUERY_METRICS} metrics a request.`
      : wrong
      ? `${quoted(wrong)} is not a metric. Write device.quantity, as in house.voltage.`
      : !ids.length && ifNone;
    if (message) issues.push({ code: "custom", input: list, message });
    return ids;
  });
  return { in: "query", description, schema, repeats: true };
}

export const metric: Parameter<string> = {
  in: "path",
  description: "The metric, as device.quantity.",
  schema: anyText.refine(isMetricId, {
    error: ({ input }) => `${quoted(String(input))} is not a metric. Write device.quantity.`,
  }),
};

const badPoints = {
  error: ({ input }: { input?: unknown }) =>
    `"points" is ${quoted(String(input))}. Use a whole number from 1 to ${MAX_BUCKETS}.`,
};

export const points: Parameter<number | undefined> = {
  in: "query",
  description: "Summarize into at most this many buckets.",
  schema: z.preprocess(
    (text: string) => /^0*\d{1,15}$/.test(text) ? Number(text) : text,
    z.int(badPoints).min(1, badPoints).max(MAX_BUCKETS, badPoints),
  ).optional(),
};

const badAfter = { error: `"after" must be the "n" of a line, or 0.` };

export const after: Parameter<number | undefined> = {
  in: "query",
  description: "Only what has a higher `n`.",
  schema: z.preprocess((text: string) => /^\d{1,15}$/.test(text) ? Number(text) : text, z.int(badAfter)).optional(),
};

/** In seconds. */
export const step: Parameter<number | undefined> = {
  in: "query",
  description: "Summarize into buckets this long, such as `1h`.",
  schema: anyText.transform((text, { issues }) => {
    const ms = parseDuration(/^\d+$/.test(text) ? `${text}s` : text);
    if (ms && ms % SECOND === 0 && ms <= 36_500 * DAY) return ms / SECOND;
    const message = `"step" is ${quoted(text)}. Use a whole number of seconds or more, such as 10s, 15m, 1h or 1d.`;
    issues.push({ code: "custom", input: text, message });
    return z.NEVER;
  }).optional(),
};
