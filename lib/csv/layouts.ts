// What is known of particular tools' exports, beyond what their shape shows.
import type { DeviceKind } from "../model/device.ts";
import type { Meaning } from "../model/import_report.ts";

export interface ColumnRule {
  /** Of the column as the report names it. */
  heading: RegExp;
  quantity?: string;
  unit?: string;
  meaning?: Meaning;
  /** Why it is not imported. */
  leftOut?: string;
  /** If the file has such a column too, this one is that flow again. */
  repeats?: RegExp;
}

export interface Layout {
  name: string;
  /** Each of these is in the header's line. */
  signs: RegExp[];
  /** It has a row only where a value changed. */
  isOfChanges?: boolean;
  /** Of its columns in Wh or kWh. */
  energy?: Meaning;
  period?: string;
  /** A heading with a point in it is not a metric. */
  hasOwnPoints?: boolean;
  /** The first that fits a column holds. */
  columns?: ColumnRule[];
  kinds?: [device: RegExp, kind: DeviceKind][];
}

export const LAYOUTS: Layout[] = [
  {
    name: "Victron VRM",
    signs: [/^\W*timestamp\b.*\[\d+\]/i],
    columns: [
      { heading: /\/ User yield$/i, quantity: "energy", meaning: "counter" },
      { heading: /\/ Yield today$/i, quantity: "energy_today" },
      { heading: /^Solar Charger.*\/ PV power$/i, quantity: "array_power", unit: "W" },
      { heading: /^Solar Charger.*\/ PV voltage$/i, quantity: "array_voltage" },
      { heading: /^Solar Charger.*\/ Battery watts$/i, quantity: "power", unit: "W" },
      { heading: /\/ State of charge$/i, quantity: "soc" },
      { heading: /\/ (Dis)?charged energy$/i, meaning: "counter" },
      { heading: /\/ PV - DC-coupled$/i, repeats: /^Solar Charger.*\/ (User yield|Yield today|PV power)$/i },
    ],
    kinds: [[/^Solar Charger/i, "charger"], [/^Battery Monitor/i, "battery"], [/^Tank/i, "tank"]],
  },
  { name: "Victron VRM's kWh", signs: [/^\W*timestamp\b.*\b(Battery|PV) to consumers\b/i], energy: "amount" },
  {
    name: "VictronConnect",
    signs: [/^\W*Days ago\W+Date\b/i],
    energy: "amount",
    period: "day",
    columns: [{ heading: /^Days ago$/i, leftOut: "It only repeats the date." }, { heading: /\(m\)$/, unit: "min" }],
  },
  {
    name: "Home Assistant's history",
    signs: [/^\W*entity_id\W+state\W+last_changed\b/],
    isOfChanges: true,
  },
  {
    name: "Home Assistant's energy",
    signs: [/^\W*entity_id\W+type\W+unit\b/],
    energy: "amount",
    columns: [
      { heading: /^calculated_/, leftOut: "Home Assistant has worked it out from the other rows." },
      { heading: /^/, meaning: "amount" },
    ],
  },
  { name: "InfluxDB", signs: [/\b_time\b/, /\b_(value|measurement)\b/] },
  {
    name: "Chronograf",
    signs: [/^"time"(,"[^"]+\.(mean|median|min|max|first|last|sum|count|spread|stddev)_[^"]+")+$/m],
    hasOwnPoints: true,
  },
  {
    name: "SMA Sunny Explorer",
    signs: [/^([;,]SN: ?\d+)+[;,]?$/],
    columns: [
      { heading: /\/ (Total yield|Gesamtertrag)$/i, quantity: "energy", meaning: "counter" },
      { heading: /\/ (Day yield|Tagesertrag)$/i, quantity: "energy_today" },
      { heading: /\/ (Power|Leistung)$/i, quantity: "power" },
    ],
  },
  { name: "Enphase", signs: [/^\W*Date\/Time\W.*Energy Produced \(k?Wh\)/i], energy: "amount" },
  { name: "Shelly EM", signs: [/^\W*Date\/time UTC\W+Active energy Wh/i], energy: "amount" },
  {
    name: "Shelly Pro 3EM",
    signs: [/total_act_energy\b/, /fund_act_energy\b/],
    energy: "amount",
    columns: [
      { heading: /react_energy$/, unit: "varh" },
      { heading: /fund_act_(ret_)?energy$/, unit: "Wh", repeats: /total_act_energy$/ },
      { heading: /act_(ret_)?energy$/, unit: "Wh" },
      { heading: /aprt_power$/, unit: "VA" },
    ],
  },
  {
    name: "PVOutput",
    signs: [/^\W*Date\W+Energy Generated\W+Efficiency\b/i],
    energy: "amount",
    columns: [{ heading: /^Energy \w+$/, unit: "Wh" }],
  },
  { name: "HomeWizard", signs: [/^\W*time\W+Import (T1 )?kWh\b/i], energy: "counter" },
];

/** What Home Assistant puts before the point in an entity's name. None of them is a device. */
export const DOMAINS =
  /^(sensor|binary_sensor|switch|number|select|input_(number|boolean|select|text)|climate|counter|light|cover|fan|utility_meter|water_heater)\.(?=\w+$)/;

export function layoutOf(headerText: string): Layout | undefined {
  return LAYOUTS.find(({ signs }) => signs.every((sign) => sign.test(headerText)));
}
