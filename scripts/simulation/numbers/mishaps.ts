import { MAX_EARLIER_UNITS } from "../../../lib/model/device.ts";
import { MINUTE, SECOND } from "../../../lib/util/duration.ts";
import { removeIfThere } from "../../../lib/util/files.ts";
import type { Stage } from "../stage.ts";
import type { EnergyRule } from "./energy_rule.ts";
import type { Host } from "./host.ts";
import type { Internet } from "./internet.ts";
import type { PowerSystem } from "./power_system.ts";
import type { SiteConfig } from "./site_config.ts";

export interface Scene {
  stage: Stage;
  system: PowerSystem;
  config: SiteConfig;
  site: Host;
  display: Host;
  internet: Internet;
  energy: EnergyRule;
}

export const LONGEST_TROUBLE = 40 * MINUTE;
const aWhile = ({ stage }: Scene) => stage.dice.span(5 * SECOND, LONGEST_TROUBLE);

function reload({ stage, site }: Scene, words: string): Promise<void> {
  stage.tell(`The owner ${words}.`);
  stage.count("reloads");
  return site.reload();
}

export const NUMBER_MISHAPS = {
  silence(scene) {
    const { gx, chargers, monitors } = scene.system;
    const cables = [...chargers, ...monitors].filter(({ reach }) => reach !== "gx").map(({ cable }) => cable);
    scene.stage.dice.pick(gx ? [gx, ...cables] : cables).suffer("silent", aWhile(scene));
  },
  glitch({ stage, system }) {
    const { id, counter } = stage.dice.pick(system.chargers);
    // The glitches before it have been seen to end.
    if (counter.glitch.readings > -10) return;
    counter.glitch = { kWh: stage.dice.pick([-1, 1]) * stage.dice.span(2, 5000), readings: stage.dice.between(1, 5) };
    stage.tell(`The counter of ${id} is off by ${counter.glitch.kWh} kWh for ${counter.glitch.readings} readings.`);
    stage.count("glitches");
  },
  replace({ stage, system, site, energy }) {
    const turbine = system.chargers.find(({ isWind }) => isWind);
    const isWatched = turbine && Math.min(site.upFor, turbine.cable.wellFor) > 5 * MINUTE &&
      turbine.counter.glitch.readings < -10;
    if (!isWatched || turbine.counter.offset < 0) return;
    stage.tell("The turbine's meter is replaced by one that starts at 0.");
    turbine.counter.offset = -turbine.counter.made - 1e-9;
    turbine.counter.glitch.readings = 0;
    energy.excuse(turbine.id, 0.06);
  },
  unit(scene) {
    // A display that loses its history learns only of the last so many.
    if (scene.config.unitChanges++ >= MAX_EARLIER_UNITS) return;
    scene.config.unit = scene.config.unit === "Wh" ? "kWh" : "Wh";
    return reload(scene, `has the turbine's counter read in ${scene.config.unit}`);
  },
  reorder: (scene) => (scene.config.shuffle(), reload(scene, "puts the sources in another order")),
  reboot: (scene) => scene.site.restart("is stopped", aWhile(scene)),
  crash: (scene) => scene.site.restart("is killed", aWhile(scene)),
  offline: (scene) => scene.internet.link.suffer("down", aWhile(scene)),
  display: (scene) => scene.display.restart(scene.stage.dice.pick(["is stopped", "is killed"] as const), aWhile(scene)),
  wipe: (scene) =>
    scene.stage.dice.chance(0.3) &&
    scene.display.restart("is killed", aWhile(scene), (folder) => {
      scene.stage.tell("The display loses its history.");
      removeIfThere(`${folder}/sites`);
    }),
} satisfies Record<string, (scene: Scene) => unknown>;
