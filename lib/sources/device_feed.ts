import { DEVICE_KINDS, type DeviceInfo, type DeviceKind } from "../model/device.ts";
import { standardUnit } from "../model/quantities.ts";
import type { Value } from "../model/reading.ts";
import type { SourceContext } from "./source.ts";

/** What a decoder makes of one message. */
export interface Decoded {
  kind: DeviceKind;
  values: Record<string, Value>;
  /** For quantities whose name does not imply theirs. */
  units?: Record<string, string | undefined>;
}

/** Between two readings. Past this, the older half goes. */
const MAX_REPLACED = 1000;

/** Publishes for a device that shows only as it talks what it is and has, and describes it again as more is known. */
export class DeviceFeed {
  #info: DeviceInfo;
  #fixedKind?: DeviceKind;
  #replaced: Record<string, Value>[] = [];

  /** A `kind` given here outranks what readings say. */
  constructor(
    info: Omit<DeviceInfo, "quantities" | "kind" | "name"> & { name?: string; kind?: DeviceKind },
    private context: Pick<SourceContext, "sink" | "clock" | "identities">,
  ) {
    this.#fixedKind = info.kind;
    // Totals have to know that a charger is missing, even if it has not spoken since the start.
    const kind = info.kind ?? context.identities?.all<{ kind: DeviceKind }>("kinds").get(info.id)?.kind ?? "other";
    this.#info = {
      ...info,
      name: info.name ?? info.id,
      kind: DEVICE_KINDS.includes(kind) ? kind : "other",
      quantities: {},
    };
    context.sink.describe(this.#info);
  }

  get id(): string {
    return this.#info.id;
  }

  update(details: Partial<Pick<DeviceInfo, "name" | "kind" | "address">>): void {
    const changed = Object.entries(details).some(([key, value]) => this.#info[key as keyof DeviceInfo] !== value);
    if (changed) this.context.sink.describe(this.#info = { ...this.#info, ...details });
  }

  /** To be called before `newer` values are put among those `waiting` to be published, so that rules still see both. */
  noteReplaced(waiting: Record<string, Value>, newer: Record<string, Value>): void {
    let replaced: Record<string, Value> | undefined;
    for (const name in newer) if (Object.hasOwn(waiting, name)) (replaced ??= {})[name] = waiting[name];
    if (replaced && this.#replaced.push(replaced) > MAX_REPLACED) this.#replaced.splice(0, MAX_REPLACED / 2);
  }

  publish({ kind, values, units }: Decoded, warning?: string): void {
    const names = Object.keys(values);
    if (!names.length) return;
    const given = (name: string) => units && Object.hasOwn(units, name) ? units[name] : undefined;
    const known = this.#info.quantities;
    // A device can be set to another unit while it runs.
    const added = names.filter((name) =>
      !Object.hasOwn(known, name) || (given(name) ?? known[name].unit) !== known[name].unit
    );
    if (added.length || this.#info.kind !== (this.#fixedKind ?? kind)) {
      if (!this.#fixedKind) this.context.identities?.set("kinds", this.id, kind === "other" ? undefined : { kind });
      const quantities = {
        ...known,
        ...Object.fromEntries(added.map((name) => [name, { unit: given(name) ?? standardUnit(name) }])),
      };
      this.context.sink.describe(this.#info = { ...this.#info, kind: this.#fixedKind ?? kind, quantities });
    }
    const [device, time] = [this.id, this.context.clock.now()];
    for (const values of this.#replaced.splice(0)) this.context.sink.passOver?.({ device, time, values });
    this.context.sink.publish({ device, time, values }, warning);
  }

  fail(reason: string): void {
    this.context.sink.fail(this.id, reason);
  }

  /** For a failure that is more than a missed poll. */
  down(reason: string): void {
    this.context.sink.fail(this.id, reason, true);
  }

  /** For a device that has gone by design, and is expected back. */
  asleep(reason: string): void {
    const { sink } = this.context;
    if (sink.asleep) sink.asleep(this.id, reason);
    else this.down(reason);
  }

  retire(): void {
    this.context.sink.retire(this.id);
  }
}
