// Breaks one thing in Skerry, and prints how the simulation takes that: sabotaged_simulation.ts <fault> <mishaps>.
import { ClosedRelays } from "../../lib/control/closed_relays.ts";
import { Generator } from "../../lib/control/generator.ts";
import { Machine } from "../../lib/control/machine.ts";
import { Switching } from "../../lib/control/switching.ts";
import { StateFile } from "../../lib/util/state_file.ts";
import { storyOf } from "../../scripts/simulation/report.ts";
import { runSite } from "../../scripts/simulation/site_run.ts";

const FAULTS = {
  "no record of closed relays": () => Object.assign(ClosedRelays.prototype, { keep() {}, reserve: () => true }),
  "no word of a relay that resists": () => Switching.prototype.isStuck = () => false,
  "an outdated file is trusted": () => Object.assign(StateFile.prototype, { withdraw: () => true }),
  "no word of a blocked start": () => Machine.prototype.troubles = Generator.prototype.troubles = () => ({}),
};

const [fault, mishaps] = Deno.args;
FAULTS[fault]();
for (let seed = 1; seed <= 40; seed++) {
  const outcome = await runSite({ seed, hours: 6, only: mishaps.split(",") });
  if (outcome.failure) console.log(storyOf(outcome, false)), Deno.exit();
}
Deno.exit(1);
