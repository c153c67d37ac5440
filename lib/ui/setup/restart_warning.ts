import type { ControlState, ControlStatus } from "../../model/control.ts";
import { type Entry, itemOf, plainly, textOf } from "./values.ts";

const ON: ControlState[] = ["starting", "running", "heating", "cooling", "diverting"];

/** What a restart does to each control that is armed or on. Empty if it disturbs none. */
export function restartWarning(controls: ControlStatus[], config: Entry): string {
  return controls.filter(({ armed, state }) => armed || ON.includes(state)).map(({ id, name, armed, state }) => {
    const resumes = armed && plainly(textOf(itemOf(config, "controls", id)?.on_boot)) === "resume";
    const now = ON.includes(state) ? `${name} is on, and will be switched off.` : `${name} is armed.`;
    return resumes
      ? `${now} It stays armed, and switches on when its own rules next call for it.`
      : `${now} After the restart it is disarmed, and stays off until you arm it on the Controls page.`;
  }).join(" ");
}
