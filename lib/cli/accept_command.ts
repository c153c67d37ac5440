import { loadEnvironment } from "../config/load_settings.ts";
import { acceptedFile, isMachineRecord, machineFile, type WaitingMachine } from "../link/machine/machine_file.ts";
import { isSiteId } from "../model/reading.ts";
import { fileProblem, InputError, quoted, Refusal } from "../util/errors.ts";
import { isoSecond } from "../util/moment.ts";
import { note, say } from "./output.ts";

export function acceptCommand(site: string, code?: string): void {
  if (!isSiteId(site)) throw new InputError(`${quoted(site)} is not a site id.`);
  const { dataFolder } = loadEnvironment(Deno.env.toObject());
  const waiting = waitingFor(dataFolder, site);
  if (!waiting.length) {
    throw new Refusal(
      `No machine is waiting to send as ${site}. Start the new one first, and run this on the display that refuses it.`,
    );
  }
  const chosen = waiting.filter((machine) => (code ?? machine.code) === machine.code);
  if (chosen.length !== 1) {
    const problem = code ? `No waiting machine has the code ${quoted(code)}.` : "Several machines have asked.";
    const list = waiting.map((machine) => `\n  skerry accept ${site} ${machine.code}   # ${describe(machine)}`);
    throw new InputError(`${problem} Choose one:${list.join("")}`);
  }
  if (!acceptedFile(dataFolder, site, note).write(chosen[0].marks)) throw new Refusal("Nothing was changed.");
  say(`Accepted ${describe(chosen[0])}.`);
  say(`It takes over ${site} at its next try, within two minutes. The earlier machine is refused from then on.`);
}

function waitingFor(dataFolder: string, site: string): WaitingMachine[] {
  try {
    return machineFile(dataFolder, site, note).read(isMachineRecord)?.waiting ?? [];
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal(`${dataFolder} cannot be read: ${fileProblem(error)}. Run this as the user that Skerry runs as.`);
  }
}

function describe({ name, since }: WaitingMachine): string {
  return `the machine that calls its site ${quoted(name)}, and first asked at ${isoSecond(since)}`;
}
