import assert from "node:assert/strict";
import { restartWarning } from "./restart_warning.ts";

Deno.test("a restart is said to stop what is on, and to disarm what does not resume", () => {
  const config = { controls: [{ id: "a" }, { id: "b", on_boot: "Resume" }] };
  const warning = (id, armed, state) => restartWarning([{ id, name: "Genny", armed, state }], config);
  assert.match(warning("a", true, "running"), /^Genny is on, and will be switched off.*disarmed/);
  assert.match(warning("a", true, "idle"), /^Genny is armed.*disarmed/);
  assert.match(warning("b", true, "heating"), /switched off. It stays armed/);
  assert.equal(warning("a", false, "disarmed"), "");
});
