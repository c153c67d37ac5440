import type { VictoriaAddress } from "../store/store.ts";
import { InputError } from "../util/errors.ts";
import { closest } from "../util/suggest.ts";
import { standIns } from "../wendy/variables.ts";
import type { DotEnv } from "./dotenv.ts";
import * as field from "../fields/fields.ts";
import type { Mistake } from "./mistakes.ts";
import { urlField } from "../fields/web_fields.ts";

export const ROLES = ["standalone", "source", "display"] as const;
export type Role = typeof ROLES[number];

/** The settings that come from SKERRY_ variables. */
export interface Environment {
  role: Role;
  /** Only if it was set; otherwise ./skerry.yaml is used where there is one. */
  configFile?: string;
  dataFolder: string;
  host?: string;
  port: number;
  /** A display's `ws(s)://…/api/ingest`. */
  upstream?: string;
  secret?: string;
  /** What the display is given, where that is not `secret`. */
  upstreamSecret?: string;
  password?: string;
  public: boolean;
  /** On a display that keeps history in VictoriaMetrics. */
  victoria?: VictoriaAddress;
  /** What Wendy's health route gives as the version. */
  wendyVersion?: string;
  /** Whether the owner may change the config from the page. False also keeps a new site from being claimed there. */
  setup?: boolean;
}

export const credential: field.Field<string> = field.line(1024);

const upstream = field.scalar("a display's address", (text) => {
  const url = URL.parse(text.replace(/^http/i, "ws"));
  if (!url || !["ws:", "wss:"].includes(url.protocol)) {
    throw new InputError("This is not a display's address. Write wss://host/api/ingest.");
  }
  if (url.username || url.password || url.search || url.hash) {
    throw new InputError("A token in an address ends up in logs. Leave it out, and set SKERRY_SECRET.");
  }
  if (url.pathname === "/") url.pathname = "/api/ingest";
  return url.href;
});

const tenant = field.scalar("a tenant, such as 0 or 12:3", (text) => {
  if (/^\d{1,10}(:\d{1,10})?$/.test(text)) return text;
  throw new InputError("A tenant is a number, or two with a colon between.");
});
const root = urlField.refine((url) => !/[?#]/.test(url ?? ""), "Give the address alone, with no ? or #.").transform((
  url,
) => url.replace(/\/+$/, ""));

const VARIABLES = {
  SKERRY_ROLE: field.choice("role", ROLES),
  SKERRY_UPSTREAM: upstream,
  SKERRY_CONFIG: field.text(4096),
  SKERRY_DATA: field.text(4096),
  SKERRY_HOST: field.text(255),
  SKERRY_PORT: field.integer(0, 65535),
  SKERRY_SECRET: credential,
  SKERRY_UPSTREAM_SECRET: credential,
  SKERRY_PASSWORD: credential,
  SKERRY_PUBLIC: field.boolean,
  SKERRY_SETUP: field.boolean,
  SKERRY_HISTORY_URL: root,
  SKERRY_HISTORY_READ_URL: root,
  SKERRY_HISTORY_TENANT: tenant,
};

/** Adds a mistake in a variable, with its line if it comes from .env. */
export function complainer(
  variables: Map<string, string>,
  dotEnv: DotEnv,
  mistakes: Mistake[],
): (name: string, message: string) => void {
  return (name, message) => {
    const entry = dotEnv.variables.get(name);
    const where = entry && entry.value === variables.get(name)
      ? { file: ".env", line: entry.line }
      : { file: "environment" };
    mistakes.push({ ...where, field: name, message });
  };
}

/** With Wendy's variables in the place of Skerry's that are not set. */
export function withStandIns(variables: Map<string, string>): Map<string, string> {
  return new Map([...variables, ...standIns(variables).entries().map(([ours, [, value]]) => [ours, value] as const)]);
}

/** `given` is the process's environment laid over `dotEnv`. An empty variable counts as unset. */
export function readEnvironment(given: Map<string, string>, dotEnv: DotEnv, mistakes: Mistake[]): Environment {
  const variables = withStandIns(given);
  const complain = (name: string, message: string) =>
    complainer(given, dotEnv, mistakes)(standIns(given).get(name)?.[0] ?? name, message);
  const values = field.readVariables(VARIABLES, variables, complain);
  // Other SKERRY_ names may be the user's own, for ${…}. One that nearly spells ours would fail open in silence.
  for (const name of dotEnv.variables.keys()) {
    const meant = /^skerry_/i.test(name) &&
      closest(name.slice(7), Object.keys(VARIABLES).map((known) => known.slice(7)));
    if (meant && !(name in VARIABLES) && !variables.has(`SKERRY_${meant}`) && name.length >= 6 + meant.length) {
      complain(name, `Skerry has no such variable. Did you mean "SKERRY_${meant}"?`);
    }
  }
  if (values.SKERRY_SECRET && values.SKERRY_SECRET === values.SKERRY_PASSWORD) {
    complain("SKERRY_SECRET", "This equals SKERRY_PASSWORD, so every sender could act as the owner. Use two values.");
  }
  if (values.SKERRY_UPSTREAM_SECRET && values.SKERRY_UPSTREAM_SECRET === values.SKERRY_PASSWORD) {
    complain(
      "SKERRY_UPSTREAM_SECRET",
      "This equals the owner's password, so the display could act as the owner. Use two values.",
    );
  }
  if (values.SKERRY_ROLE === "source" && !variables.get("SKERRY_UPSTREAM")?.trim()) {
    complain("SKERRY_UPSTREAM", "A source needs a display to send to. Set this to wss://host/api/ingest.");
  }
  if (values.SKERRY_UPSTREAM && values.SKERRY_ROLE === "display") {
    complain("SKERRY_UPSTREAM", "A display forwards nothing. Remove this, or use another role.");
  } else if (
    values.SKERRY_UPSTREAM && !["SKERRY_SECRET", "SKERRY_UPSTREAM_SECRET"].some((name) => variables.get(name)?.trim())
  ) {
    complain(
      "SKERRY_SECRET",
      "The display lets nobody in without a secret. Set this to its secret, or to this site's token.",
    );
  }
  const { SKERRY_HISTORY_URL: write, SKERRY_HISTORY_READ_URL: read = write, SKERRY_HISTORY_TENANT: inTenant } = values;
  if (write && values.SKERRY_ROLE !== "display") {
    complain(
      "SKERRY_HISTORY_URL",
      "Only a display keeps history in VictoriaMetrics. Set SKERRY_ROLE=display, or remove this.",
    );
  }
  if ((read || inTenant) && !variables.get("SKERRY_HISTORY_URL")?.trim()) {
    complain(
      "SKERRY_HISTORY_URL",
      "The other SKERRY_HISTORY_ variables need this one. Set it to where VictoriaMetrics takes writes.",
    );
  }
  const path = (part: string) => inTenant ? `/${part}/${inTenant}/prometheus` : "";
  return {
    ...write && { victoria: { write: write + path("insert"), read: read + path("select") } },
    upstream: values.SKERRY_UPSTREAM,
    role: values.SKERRY_ROLE ?? "standalone",
    configFile: values.SKERRY_CONFIG,
    dataFolder: values.SKERRY_DATA ?? "./data",
    host: values.SKERRY_HOST,
    port: values.SKERRY_PORT ?? 8086,
    secret: values.SKERRY_SECRET,
    ...values.SKERRY_UPSTREAM_SECRET && { upstreamSecret: values.SKERRY_UPSTREAM_SECRET },
    password: values.SKERRY_PASSWORD,
    public: values.SKERRY_PUBLIC ?? true,
    ...given.get("WENDY_VERSION") && { wendyVersion: given.get("WENDY_VERSION") },
    ...values.SKERRY_SETUP !== undefined && { setup: values.SKERRY_SETUP },
  };
}
