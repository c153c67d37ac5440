import type { VNode } from "preact";
import type { Panel } from "../../model/panels.ts";
import { ANCHOR, Instruments, isBoat } from "../../model/vessel.ts";
import { asSentence } from "../../util/words.ts";
import { Figure } from "../Figure.tsx";
import { Icon } from "../Icon.tsx";
import { deviceName } from "../labels.ts";
import { useView } from "../view.ts";
import { AnchorBadge, formatBearing, formatCoordinate, Formatted } from "./figures.tsx";
import { WindDial } from "./WindDial.tsx";

/** A label and its quantity, and then those that go in small type beneath it. */
type Tile = [label: string, quantity: string, ...more: [before: string, quantity: string][]];

const TILES: Tile[][] = [
  [["Apparent wind", "wind_speed_apparent", ["", "wind_angle_apparent"]]],
  [
    ["True wind", "wind_speed_true", ["from", "wind_direction_true"], ["", "wind_angle_true"]],
    ["Ground wind", "wind_speed_ground", ["from", "wind_direction_ground"]],
  ],
  [["Heading", "heading", ["pilot", "pilot_state"], ["rudder", "rudder"]]],
  [["Through water", "speed_through_water", ["trip", "trip"]]],
  [["Over ground", "speed_over_ground", ["course", "course_over_ground"]]],
  [
    ["Below keel", "depth_below_keel", ["depth", "depth_below_surface"], ["sounder", "depth"]],
    ["Depth", "depth_below_surface"],
    ["Below sounder", "depth"],
  ],
  [["Current", "drift", ["towards", "set"]]],
  [["Water", "water_temperature", ["air", "air_temperature"]], ["Air", "air_temperature"]],
];

export function InstrumentsPanel({ panel: { title = "Instruments" } }: { panel: Panel }): VNode {
  const { state, owner, query, connected } = useView();
  const instruments = new Instruments(state);
  const has = (quantity: string) => instruments.metricOf(quantity) !== undefined;
  const tiles = TILES.flatMap((choices) => choices.filter(([, quantity]) => has(quantity)).slice(0, 1));
  const latitude = owner && instruments.metricOf("latitude");
  const troubled = instruments.devices.filter((id) => connected && state.devices[id].reason);
  return (
    <section class="panel instruments">
      <header>
        <Icon name="compass" colour={0} />
        <h2>{title}</h2>
        {latitude && (
          <span class="caption position">
            <Formatted id={latitude} format={(degrees) => [formatCoordinate(degrees, "NS")]} />{" "}
            <Formatted
              id={latitude.replace(/latitude$/, "longitude")}
              format={(degrees) => [formatCoordinate(degrees, "EW")]}
            />
          </span>
        )}
        {owner && isBoat(state) && (
          <a class="anchor-link" href={`anchor${query}`}>
            <Icon name="anchor" />
            <AnchorBadge />
            {state.metrics[`${ANCHOR}.distance`] && <Figure id={`${ANCHOR}.distance`} ageless />}
          </a>
        )}
      </header>
      {troubled.map((id) => (
        <p key={id} class="reason">{deviceName(state, id)}: {asSentence(state.devices[id].reason!)}</p>
      ))}
      <div class="helm">
        {has("wind_angle_apparent") && <WindDial instruments={instruments} />}
        <dl>
          {tiles.map(([label, quantity, ...more]) => (
            <div key={label}>
              <dt>{label}</dt>
              <dd class="headline">
                <Instrument of={instruments} quantity={quantity} />
              </dd>
              {more.filter(([, quantity]) => has(quantity)).slice(0, 1).map(([before, quantity]) => (
                <dd key={quantity} class="caption">
                  {before} <Instrument of={instruments} quantity={quantity} />
                </dd>
              ))}
            </div>
          ))}
        </dl>
      </div>
      {!tiles.length && !troubled.length && <p class="caption">No wind, speed, heading or depth has been heard.</p>}
    </section>
  );
}

function Instrument({ of, quantity }: { of: Instruments; quantity: string }): VNode {
  const id = of.metricOf(quantity)!;
  if (/^wind_angle|^rudder$/.test(quantity)) {
    return (
      <Formatted
        id={id}
        format={(
          angle,
        ) => [`${Math.round(Math.abs(angle))}°`, Math.round(angle) % 180 ? angle < 0 ? "port" : "starboard" : ""]}
      />
    );
  }
  if (quantity === "heading" || quantity === "course_over_ground") {
    return <Formatted id={id} format={(angle) => [formatBearing(angle), of.isMagnetic(quantity) ? "M" : "T"]} />;
  }
  return /^wind_direction|^set$/.test(quantity)
    ? <Formatted id={id} format={(angle) => [formatBearing(angle)]} />
    : <Figure id={id} />;
}
