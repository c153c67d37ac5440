// Turns a poll of one unit into the readings of its device, or of the several behind a SunSpec gateway.
import type { DeviceInfo } from "../../model/device.ts";
import type { Value } from "../../model/reading.ts";
import { formatEndpoint } from "../../transport/endpoint.ts";
import type { Sink } from "../source.ts";
import type { ModbusConfig, ResolvedSource } from "./config.ts";
import { type Decoded, decodeProfile } from "./decode.ts";
import { decodePack, type PackDecoded } from "./decode_pack.ts";
import { Description } from "./description.ts";
import { DeviceReader } from "./device_reader.ts";
import { entryIn, type ModbusProfile, quantitiesOf, termsOf } from "./profile.ts";
import type { ReadRange } from "./register_reader.ts";
import { SunSpecReader } from "./sunspec.ts";
import { deviceOf, ownEntries } from "./sunspec_names.ts";

export interface UnitDevices {
  /** `timing` is asked once all is read. Throws what a DeviceReader throws. */
  poll(read: ReadRange, began: number, timing: () => { time: number; interval: number }): Promise<void>;
  fail(reason: string, certain?: boolean): void;
  replan(): void;
}

export function devicesOf(config: ModbusConfig, source: ResolvedSource, sink: Sink): UnitDevices {
  const { id, name = id } = config;
  const { profile: { kind, sunspec }, unit, interval } = source;
  const device = {
    id,
    name,
    kind,
    interval,
    address: `${formatEndpoint(config.connect)} unit ${unit}`,
    quantities: {},
  };
  return (sunspec ? devicesBehindGateway : oneDevice)(device, source, sink);
}

function oneDevice(device: DeviceInfo, source: ResolvedSource, sink: Sink): UnitDevices {
  const reader = new DeviceReader(source);
  const description = new Description({ ...device, quantities: certainIn(source) }, sink);
  const offered = new Map<ModbusProfile, DeviceInfo["quantities"]>();
  return {
    async poll(read, began, timing) {
      const { profile, words, refused, doubt } = await reader.fetch(read, began);
      const decoded: PackDecoded = (profile.pack ? decodePack : decodeProfile)(profile, words);
      if (decoded.mismatch) return sink.fail(device.id, `${decoded.mismatch}. Is the profile right for this battery?`);
      const { time, interval } = timing();
      const values = description.complete(decoded.values, offered.getOrInsertComputed(profile, quantitiesOf), interval);
      sink.publish({ device: device.id, time, values }, doubt ?? warning(profile, refused, values, decoded));
    },
    fail: (reason, certain) => sink.fail(device.id, reason, certain),
    replan: () => reader.replan(),
  };
}

/** The gateway stands for its devices until they are known. */
function devicesBehindGateway(gateway: DeviceInfo, source: ResolvedSource, sink: Sink): UnitDevices {
  const reader = new SunSpecReader(source.profile);
  const described = new Map<string, Description>();
  sink.describe({ ...gateway, kind: "other" });
  return {
    async poll(read, began, timing) {
      const found = await reader.fetch(read, began);
      const { time, interval } = timing();
      if (!described.size) sink.retire(gateway.id);
      const missing = new Set(described.keys());
      for (const { block, port, profile, words, refused } of found) {
        const id = deviceOf(gateway.id, block, port);
        const quantities = ownEntries(quantitiesOf(profile), block);
        // What tells them apart comes first, since a picture has room for few letters.
        const own = `${block.name[0].toUpperCase()}${block.name.slice(1)}${block.repeats ? ` ${port}` : ""}`;
        const name = gateway.name === gateway.id ? own : `${own}, ${gateway.name}`;
        const description = described.getOrInsertComputed(
          id,
          () => new Description({ ...gateway, id, name, kind: block.kind, quantities }, sink),
        );
        const decoded = decodeProfile(profile, words);
        const values = description.complete(ownEntries(decoded.values, block), quantities, interval);
        // Each of them runs on the battery, so one without a voltage is switched off or unplugged.
        if (values.voltage === 0 || values.voltage === null) continue;
        missing.delete(id);
        sink.publish({ device: id, time, values }, warning(profile, refused, decoded.values, decoded) ?? reader.unread);
      }
      for (const id of missing) sink.fail(id, "The gateway no longer hears it.");
    },
    fail(reason, certain) {
      for (const id of described.size ? described.keys() : [gateway.id]) sink.fail(id, reason, certain);
    },
    replan: () => reader.replan(),
  };
}

/** The quantities that a device has whichever model it is, and whatever it lacks. A pack's all vary. */
function certainIn({ profile, models }: ResolvedSource): DeviceInfo["quantities"] {
  if (profile.pack) return {};
  const others = models.map((model) => quantitiesOf(model.profile));
  return Object.fromEntries(
    Object.entries(quantitiesOf(profile)).filter(([name, info]) =>
      !mayLack(profile, name) && others.every((other) => JSON.stringify(other[name]) === JSON.stringify(info))
    ),
  );
}

function mayLack({ registers, computed }: ModbusProfile, name: string): boolean {
  const isOptional = (name: string) =>
    Boolean(entryIn(registers, name)?.optional ?? entryIn(registers, name)?.if_refused);
  return isOptional(name) || Boolean(entryIn(computed, name)?.flatMap(termsOf).every(isOptional));
}

function warning(
  profile: ModbusProfile,
  refused: string[],
  values: Record<string, Value>,
  { impossible }: Decoded,
): string | undefined {
  if (impossible.length) return `Impossible value for ${impossible.join(", ")}. Is the profile right for this device?`;
  const isUsedByMissing = (name: string) =>
    Object.entries(profile.computed ?? {})
      .some(([made, formulas]) => values[made] === null && formulas.flatMap(termsOf).includes(name));
  const lacking = refused.filter((name) =>
    !mayLack(profile, name) && (values[name] === null || (!(name in values) && isUsedByMissing(name)))
  );
  return lacking.length ? `The device has no register for ${lacking.join(", ")}` : undefined;
}
