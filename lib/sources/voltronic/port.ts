// All that Skerry can change in the inverter. No other code sends a command that does not begin with Q.
import { CommandError } from "../../model/command.ts";
import type { Value } from "../../model/reading.ts";
import type { Clock } from "../../util/clock.ts";
import { HOUR } from "../../util/duration.ts";
import { InputError } from "../../util/errors.ts";
import {
  checkInTime,
  codeOf,
  notSent,
  type Port,
  type PortForm,
  readBack,
  unconfirmed,
  wordsForm,
  type Write,
} from "../port.ts";
import type { Switch, VoltronicConfig } from "./config.ts";
import { type Ask, insist } from "./line.ts";
import type { Inverter } from "./poller.ts";
import type { Fields } from "./replies.ts";
import { isSetting, MAX_AMPS, type Setting, type SettingName, SETTINGS } from "./settings.ts";
import { isInSet, settingValues } from "./values.ts";

/** Settings are kept in an EEPROM, which wears. */
const RATE = { count: 10, per: HOUR };
/** The MAX models give this many settings. */
const FIELDS_OF_MAX = 28;

/** `reach` gives the inverter that a device stands for, or throws. */
export function voltronicPort({ id, connect, switches }: VoltronicConfig, reach: () => Inverter, clock: Clock): Port {
  const switchOf = (quantity: string) => switches && Object.hasOwn(switches, quantity) ? switches[quantity] : undefined;
  return {
    rate: RATE,
    form(device, quantity): PortForm | undefined {
      if (device !== id || connect.kind === "file") return undefined;
      if (switchOf(quantity)) return { values: ["off", "on"] };
      if (!isSetting(quantity)) return undefined;
      const { words }: Setting = SETTINGS[quantity];
      return words ? wordsForm(words) : { min: 0, max: MAX_AMPS, step: 1 };
    },
    async write(write): Promise<Value> {
      const [inverter, entry] = [reach(), switchOf(write.quantity)];
      return await inverter.line.alone(async (ask) => {
        const before = (await insist(ask, "QPIRI")).fields;
        if (!before) throw notSent("The inverter does not give its settings");
        const turn = { inverter, ask, before, write, clock };
        return await (entry ? flip(entry, turn) : change(write.quantity as SettingName, write.value, turn));
      });
    },
  };
}

/** A write that has the line to itself, and the settings `before` it. */
interface Turn {
  inverter: Inverter;
  ask: Ask;
  before: Fields;
  write: Write;
  clock: Clock;
}

async function flip({ setting, on, off }: Switch, turn: Turn): Promise<Value> {
  const { value, opening } = turn.write;
  // A control that makes sure it is off leaves alone a third value, which is the owner's choice.
  if (opening && settingValues(turn.before)[setting] !== on) return "off";
  const wanted = value === "on" ? on : off;
  const held = await change(setting, wanted, turn);
  if (held === on || held === off) return held === on ? "on" : "off";
  throw new CommandError(502, `It was sent, but ${setting} is ${JSON.stringify(held)}.`);
}

async function change(name: SettingName, value: string | number, turn: Turn): Promise<Value> {
  const { ask, before, write, clock } = turn;
  if (settingValues(before)[name] === value) return value;
  const [command, otherForm] = await commandsFor(SETTINGS[name], value, turn);
  let { failure } = await ask(command, () => checkInTime(write));
  if (failure === "unsent") throw notSent("The inverter does not answer");
  // A refusal has changed nothing.
  if (failure === "refused" && otherForm && !write.signal.aborted) ({ failure } = await ask(otherForm));

  const read = () => insist(ask, "QPIRI").then(({ fields }) => fields && settingValues(fields)[name]);
  const held = await readBack(value, read, clock, { within: failure === "refused" ? 0 : 4000, every: 300 });
  if (held !== value && failure === "refused") throw new CommandError(502, "The inverter refused it.");
  if (held === undefined) throw unconfirmed("The inverter did not say what it now holds");
  return held;
}

/** The command, and another spelling of it where models differ. */
async function commandsFor(
  { command, words, listedBy }: Setting,
  value: string | number,
  turn: Turn,
): Promise<string[]> {
  if (words) return [`${command}0${codeOf(value, words)}`];
  const { inverter, ask, before } = turn;
  const listed = (await insist(ask, listedBy!)).fields?.map(Number);
  if (!listed) throw notSent("The inverter does not list the currents that it takes");
  if (!listed.includes(Number(value))) throw new InputError(`The inverter takes one of: ${listed.join(", ")}.`);
  const place = isInSet(before) ? await inverter.set.findOwnPlace(ask) : 0;
  if (place === undefined) throw notSent("The unit on the cable cannot be told from the others in its parallel set");

  const short = `${command}${place}${String(value).padStart(2, "0")}`;
  if (command !== "MCHGC") return [short];
  const long = `MNCHGC${place}${String(value).padStart(3, "0")}`;
  return Number(value) >= 100 ? [long] : before.length >= FIELDS_OF_MAX ? [long, short] : [short, long];
}
