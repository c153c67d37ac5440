// The units in which each maker's devices send, as the makers document them.

/** What a maker says of a field's unit. */
export type SentUnit =
  /** Always this one. "" for a field that has none, although its name suggests one. */
  | string
  /** The message names it, in a field beside or above the value. */
  | { namedIn: string[] }
  /** Models differ, with ranges that do not meet. */
  | { below: [limit: number, unit: string]; otherwise: string }
  /** Set on the device, and not sent. */
  | { oneOf: string[] };

export interface Family {
  /** A message is of the family if its topic fits, or if it has one of the `keys` at its top. */
  topic?: RegExp;
  keys?: RegExp;
  /** Each pattern is tried on the topic and the path together, as in `tele/pump/SENSOR/ENERGY/Power`. */
  fields: [RegExp, SentUnit][];
}

const TASMOTA: Family = {
  topic: /(^|\/)(SENSOR|STATE|STATUS\d+)$/,
  keys: /^((Temp|Pressure|Speed)Unit|StatusSNS|ENERGY)$/,
  fields: [
    [/\/(Temperature\d*|\w+Temperature|DewPoint|HeatIndex|OBJTMP|AMBTMP)(\/\d+)?$/, { namedIn: ["TempUnit"] }],
    [/\/(Sea)?Pressure$/, { namedIn: ["PressureUnit"] }],
    [/\/Speed(\/(Act|Avg|Min|Max))?$/, { namedIn: ["SpeedUnit"] }],
    [/\/ENERGY\/(Total|Today|Yesterday|(Import|Export)Active|(Total|Export)Tariff)(\/\d+)?$/, "kWh"],
    [/\/ENERGY\/Period(\/\d+)?$/, "Wh"],
    [/\/ApparentPower(\/\d+)?$/, "VA"],
    [/\/ReactivePower(\/\d+)?$/, "var"],
    [/\/ENERGY\/Power(\/\d+)?$/, "W"],
    [/\/ENERGY\/Voltage(\/\d+)?$/, "V"],
    [/\/ENERGY\/Current(\/\d+)?$/, "A"],
    [/\/Humidity$/, "%"],
    [/\/Illuminance$/, "lx"],
    // The relay.
    [/\/POWER\d*$/, ""],
  ],
};

const ZIGBEE2MQTT: Family = {
  topic: /(^|\/)(zigbee2mqtt|z2m)[^/]*\//i,
  keys: /^linkquality$/,
  fields: [
    // A battery's is in mV and a socket's in V. No cell works below 600 mV, and no mains reaches 600 V.
    [/\/(battery_)?voltage$/, { below: [600, "V"], otherwise: "mV" }],
    [/\/valve_\w+_voltage$/, "mV"],
    [/\/(battery|humidity|soil_moisture)$/, "%"],
    [/\/(device_|local_)?temperature$/, "°C"],
    [/\/power$/, "W"],
    [/\/(produced_)?energy$/, "kWh"],
    [/\/power_apparent$/, "VA"],
    [/\/co2$/, "ppm"],
    [/\/pressure$/, { oneOf: ["hPa", "kPa"] }],
    [/\/leakage_current$/, { oneOf: ["A", "mA"] }],
    [/\/total_active_power$/, { oneOf: ["W", "kW"] }],
    [/\/(update_frequency|dis_current|volume)$/, ""],
  ],
};

/** Plus, Pro, and the generations since. */
const SHELLY: Family = {
  topic: /\/status(\/[a-z]+\d?(data)?:\d+)?$|\/rpc$/,
  keys:
    /^((ret_)?aenergy|apower|(\w+_)?(act|aprt)_power|(\w+_)?total_act\w*|t[CF]|(switch|cover|pm1|em1?(data)?):\d+)$/,
  fields: [
    [/\/(ret_)?aenergy\/total$/, "Wh"],
    [/\/(ret_)?aenergy\/by_minute\/\d$/, "mWh"],
    [/\/([abc]_)?total_act(_ret)?(_energy)?$/, "Wh"],
    [/[/_]aprt_?power$/, "VA"],
    [/\/apower$|[/_]act_power$/, "W"],
    [/\/([abc]_)?freq$/, "Hz"],
    [/\/tC$/, "°C"],
    [/\/tF$/, "°F"],
    [/\/(rh|battery\/percent)$/, "%"],
    [/\/battery\/V$/, "V"],
  ],
};

const FIRST_SHELLY: Family = {
  topic: /(^|\/)shellies\//,
  keys: /^emeters$/,
  fields: [
    [/\/((relay|roller|light|white|color|emeter)\/\d|relay)\/(returned_)?energy$/, "Wmin"],
    [/\/meters\/\d\/total$/, "Wmin"],
    [/\/emeters?\/\d\/total(_returned)?$/, "Wh"],
    [/\/reactive(_power)?$/, "var"],
    [/\/sensor\/temperature$/, { oneOf: ["°C", "°F"] }],
    [/\/(temperature_f|ext_temperature_f\/\d|tF)$/, "°F"],
    [/\/(ext_temperature\/\d|tC)$/, "°C"],
    [/\/sensor\/battery$/, "%"],
  ],
};

/** It sends a bare number, under a name and in a unit that its owner may have chosen. */
const ESPHOME: Family = {
  topic: /\/sensor\/[^/]+\/state$/,
  fields: [
    [/energy(_today)?\/state$/i, { oneOf: ["Wh", "kWh"] }],
    [/(apparent|reactive)[_ -]power\/state$/i, ""],
  ],
};

/** Such as `{"value": 68, "unit": "°F"}`, from whatever device. */
const SELF_DESCRIBING: Family = {
  topic: /^/,
  fields: [[/\/(value|state)$/, { namedIn: ["unit", "units", "unit_of_measurement"] }]],
};

/** The first that knows a field counts. */
export const FAMILIES: Family[] = [TASMOTA, ZIGBEE2MQTT, SHELLY, FIRST_SHELLY, ESPHOME, SELF_DESCRIBING];
