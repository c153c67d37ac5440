// What each type of source can write, as far as its config tells.
import { splitMetric } from "../model/reading.ts";
import { resolveSource } from "./modbus/config.ts";
import { whyReadOnly } from "./modbus/encode.ts";
import type { SourceConfig } from "./source_types.ts";
import { isSettable } from "./vedirect/registers.ts";
import { SETTINGS } from "./venus_mqtt/services.ts";

/** The metrics that a source's own config marks as writable. It may be half read. */
export function writableIn(source: SourceConfig): string[] {
  const quantities = source.type === "modbus"
    ? Object.entries(source.registers ?? {}).filter(([, register]) => register && register.writable).map(([name]) =>
      name
    )
    : source.type === "mqtt"
    ? Object.keys(source.relays ?? {})
    : source.type === "gpio"
    ? ["relay"]
    : [];
  return quantities.map((quantity) => `${source.id}.${quantity}`);
}

export function sourceOfMetric(sources: SourceConfig[], metric: string): SourceConfig | undefined {
  const [device] = splitMetric(metric);
  return sources.find(({ id }) => id === device) ??
    sources.toSorted((a, b) => b.id.length - a.id.length).find(({ id }) => device.startsWith(`${id}_`));
}

export function whyNotWritable(
  sources: SourceConfig[],
  metric: string,
  { min, max }: { min?: number; max?: number },
): string | undefined {
  const [source, quantity] = [sourceOfMetric(sources, metric), splitMetric(metric)[1]];
  switch (source?.type) {
    case "modbus": {
      const { profile } = resolveSource(source);
      return Object.hasOwn(profile.registers, quantity)
        ? whyReadOnly(profile.registers[quantity], profile)
        : "It is no register.";
    }
    case "venus-mqtt":
      return SETTINGS.test(quantity)
        ? undefined
        : "A GX takes mode, current_limit, auto_start, its relays and its outputs.";
    case "mk2":
      return ["mode", "current_limit", "standby"].includes(quantity)
        ? undefined
        : "An MK3 takes mode, current_limit and standby.";
    case "vedirect": {
      const register = Object.hasOwn(source.registers ?? {}, quantity) && source.registers![quantity];
      if (!register) return `List it under the source's "registers" too.`;
      if (!isSettable(register)) return "This is a measurement, and no setting.";
      const isBounded = register.enum || (min !== undefined && max !== undefined);
      return isBounded ? undefined : `A charger takes settings that would ruin a battery. Give "min" and "max".`;
    }
    case "mqtt":
      return writableIn(source).includes(metric) ? undefined : `Say under the source's "relays" where it is switched.`;
    case "gpio":
      return undefined;
    default:
      return source ? `A ${source.type} source only reads.` : "No source has this device, so it cannot be written.";
  }
}
