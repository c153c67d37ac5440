import type { VNode } from "preact";
import { Reason, StatusBadge } from "../DeviceCard.tsx";
import { ageOf, Figure } from "../Figure.tsx";
import { Icon, Meter } from "../Icon.tsx";
import { USUAL_COLOUR } from "../roles.ts";
import { useView } from "../view.ts";
import { CellBars } from "./CellBars.tsx";
import { Extremes, Fact } from "./Facts.tsx";
import type { Pack } from "./pack.ts";
import { blockOf, DIRECTIONS, remarksOf } from "./pack_words.ts";

/** A second quantity is a GX's name for the same. The unit is for a sender that has given none. */
type Row = [label: string, unit: string, ...quantities: string[]];

function temperatureRows({ quantities }: Pack): Row[] {
  const sensors = quantities.flatMap((quantity): Row[] => {
    const number = /^sensor_(\d+)_temperature$/.exec(quantity)?.[1];
    return number ? [[`Sensor ${number}`, "", quantity]] : [];
  });
  const extremes: Row[] = [["Coldest cell", "", "min_cell_temperature"], ["Warmest cell", "", "max_cell_temperature"]];
  return [
    [sensors.length ? "Sensor 1" : "Cells", "", "temperature"],
    ...sensors.length ? sensors : extremes,
    ["MOSFETs", "", "mosfet_temperature"],
    ["Board", "", "board_temperature"],
    ["Air", "", "ambient_temperature"],
  ];
}

const LIMITS: Row[] = [
  ["Charge", "A", ...DIRECTIONS.charge.limits],
  ["Up to", "V", "charge_voltage_limit", "max_charge_voltage"],
  ["Discharge", "A", ...DIRECTIONS.discharge.limits],
  ["Down to", "V", "discharge_voltage_limit"],
];

const CAPACITY: Row[] = [
  ["Left", "Ah", "remaining_capacity"],
  ["Full", "Ah", "full_capacity"],
  ["Health", "%", "soh", "health"],
  ["Cycles", "", "cycles"],
  ["Modules", "", "modules"],
];

/** `reach` is the scale of its bars. */
export function PackCard({ pack, reach }: { pack: Pack; reach: number }): VNode {
  const { now } = useView();
  const { id, name, live, metric, lowest, highest, cellsAreOld } = pack;
  const soc = metric("soc")?.value;
  const flows = ["voltage", "current", "power"].filter((quantity) => metric(quantity));
  return (
    <article class={`panel card pack ${live ? "" : "old"}`} data-device={id}>
      <header>
        <Icon name="battery" colour={USUAL_COLOUR.battery} />
        <h2 title={name}>{name}</h2>
        {!live && <StatusBadge status={pack.status} asleep={pack.asleep} />}
      </header>
      <div class="charge">
        <p class="headline">
          {metric("soc") && <Figure id={`${id}.soc`} ageless={!live} />}
          <span class="flows">
            {flows.map((quantity) => <Figure key={quantity} id={`${id}.${quantity}`} ageless={!live} />)}
          </span>
        </p>
        {typeof soc === "number" && (
          <Meter percent={soc} colour={pack.current("soc") === null ? 5 : USUAL_COLOUR.battery} />
        )}
        <Reason player={pack} />
      </div>
      <div class="cells">
        {live && cellsAreOld && <p class="reason">The cells were last read {ageOf(pack.cellsTime, now)}.</p>}
        {pack.voltages.length > 0 && <CellBars pack={pack} reach={reach} />}
        {(lowest || highest) && <Extremes lowest={lowest} highest={highest} old={cellsAreOld} />}
        {lowest && !pack.voltages.length && <p class="caption">This battery tells only its lowest and highest cell.</p>}
      </div>
      <Remarks pack={pack} />
      <Details pack={pack} />
    </article>
  );
}

function Remarks({ pack }: { pack: Pack }): VNode {
  const allowed = (["charge", "discharge"] as const).filter((direction) =>
    pack.current(`may_${direction}`) === "yes" && !blockOf(pack, direction)
  );
  return (
    <ul class="remarks">
      {remarksOf(pack).map(({ tone, text, quantity }) =>
        pack.current(quantity) !== null
          ? <li key={quantity} class={`notice ${tone}`}>{text}</li>
          // Why it stopped may be why it fell silent.
          : tone !== "info" && <li key={quantity} class="notice past">When last heard: {text}</li>
      )}
      {allowed.length > 0 && <li class="allowed">It may {allowed.join(" and ")}.</li>}
    </ul>
  );
}

function Details({ pack }: { pack: Pack }): VNode {
  const { id, live, metric } = pack;
  return (
    <div class="details">
      {Object.entries({ Temperatures: temperatureRows(pack), Limits: LIMITS, Capacity: CAPACITY }).map(
        ([heading, rows]) => {
          const facts = rows.flatMap(([label, unit, ...quantities]) => {
            const quantity = quantities.find((name) => typeof metric(name)?.value === "number");
            return quantity
              ? (
                <Fact key={label} label={label}>
                  <Figure id={`${id}.${quantity}`} ageless={!live} suffix={unit} />
                </Fact>
              )
              : [];
          });
          return facts.length > 0 && (
            <section key={heading}>
              <h3>{heading}</h3>
              <dl>{facts}</dl>
            </section>
          );
        },
      )}
    </div>
  );
}
