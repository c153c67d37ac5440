import type { BusEvent, DataBus } from "../../bus/data_bus.ts";
import type { DeviceInfo } from "../../model/device.ts";
import { isInverter } from "../../model/inverter.ts";
import { MAX_SILENCE, MIN_SILENCE, MISSED_BEATS } from "../../model/pace.ts";
import { SITE, splitMetric, type Value } from "../../model/reading.ts";
import type { SiteState } from "../../model/state.ts";
import { MAX_WATTS } from "../../store/energy/booking.ts";
import { directionsCovered, energyRole } from "../../store/energy/role.ts";
import { roundTo } from "../../util/decimal.ts";
import { SteadyCounter } from "./steady_counter.ts";

/** A value to publish. It is null while it is stale. */
export interface Entity {
  device: string;
  quantity: string;
  value: Value;
  unit: string;
  isCounter: boolean;
}

interface Flow {
  time: number;
  watts: number;
  /** Seconds between the last two values. */
  pace?: number;
  forward: number;
  reverse: number;
}

/**
 * What Home Assistant's Energy dashboard needs of a site: counters that never leap or fall by a glitch, which it would
 * take for energy or a new meter, and a counter for each flow that has only power.
 */
export class Entities {
  #flows = new Map<string, Flow>();
  #counters = new Map<string, SteadyCounter>();

  constructor(private bus: DataBus, private isChosen: (metric: string) => boolean, private withEnergy: boolean) {}

  /** Takes every reading, since power between two publications counts too. */
  listener = (event: BusEvent): void => {
    if (event.type !== "reading") return;
    const { device, time, values } = event.reading;
    for (const quantity in values) {
      const [flow, watts] = [this.#flows.get(`${device}.${quantity}`), values[quantity]];
      if (!flow || time <= flow.time) continue;
      const seconds = (time - flow.time) / 1000;
      const holds = seconds <= Math.min(MAX_SILENCE, Math.max(MIN_SILENCE, MISSED_BEATS * (flow.pace ?? 0)));
      if (holds && Math.abs(flow.watts) <= MAX_WATTS) {
        flow[flow.watts > 0 ? "forward" : "reverse"] += Math.abs(flow.watts) * seconds;
      }
      Object.assign(flow, {
        time,
        pace: Number.isFinite(seconds) ? seconds : undefined,
        watts: typeof watts === "number" ? watts : 0,
      });
    }
  };

  of({ metrics, model }: SiteState): Entity[] {
    const devices = new Map(this.bus.devices().map((device) => [device.id, device]));
    const byDevice = Map.groupBy(Object.keys(metrics).map(splitMetric), ([device]) => device);
    const roleOf = (device: DeviceInfo, quantity: string) =>
      energyRole(quantity, { ...device.quantities[quantity], unit: metrics[`${device.id}.${quantity}`].unit });
    const exporting = model?.flows.filter(({ exports }) => exports).flatMap((
      { meters, parts = [] },
    ) => [`${SITE}.ac_in_power`, ...[...meters, ...parts].map(({ terms }) => terms[0].metric)]);
    return Object.entries(metrics).filter(([id]) => this.isChosen(id)).flatMap(
      ([id, { value: last, unit, stale, time }]) => {
        const [device, quantity] = splitMetric(id);
        const info = devices.get(device)!;
        const role = roleOf(info, quantity);
        const entity: Entity = {
          device,
          quantity,
          value: stale ? null : last,
          unit,
          isCounter: role?.type === "counter",
        };
        if (!this.withEnergy || !role) return entity;
        const ofInverter = isInverter(info.kind, (name) => `${device}.${name}` in metrics);
        const covered = byDevice.get(device)!.flatMap(([, other]) =>
          directionsCovered(quantity, other, { isCounter: roleOf(info, other)?.type === "counter", ofInverter })
        );
        if (role.type === "counter") {
          // An inverter's day ends on its own clock, so only its lifetime counter is offered as one.
          if (ofInverter && covered.length) return { ...entity, isCounter: false };
          if (typeof entity.value !== "number") return entity;
          const counter = this.#counters.getOrInsertComputed(id, () => new SteadyCounter());
          return counter.believes(time / 1000, entity.value, role) ? entity : { ...entity, value: null };
        }
        if (covered.includes("forward") && covered.includes("reverse")) return entity;
        const flow = this.#flows.getOrInsertComputed(id, () => ({ time: -Infinity, watts: 0, forward: 0, reverse: 0 }));
        // No quantity has a hyphen, so these names are free.
        const counter = (ending: string, joules: number): Entity => ({
          device,
          quantity: `${quantity}-${ending}`,
          value: roundTo(joules * role.watts / 3.6e6, 3),
          unit: "kWh",
          isCounter: true,
        });
        const isTwoWay = info.kind === "battery" || quantity === "battery_power" ||
          (quantity === "power" && (metrics[`${device}.soc`] || (ofInverter && metrics[`${device}.array_power`])));
        const hasReverse = isTwoWay || exporting?.includes(id);
        return [
          entity,
          ...covered.includes("forward") ? [] : [counter(isTwoWay ? "energy-in" : "energy", flow.forward)],
          ...covered.includes("reverse") || !hasReverse
            ? []
            : [counter(isTwoWay ? "energy-out" : "exported", flow.reverse)],
        ];
      },
    );
  }
}
