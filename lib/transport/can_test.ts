import assert from "node:assert/strict";
import { tempFolder } from "../../tests/support/helpers.ts";
import { listCanInterfaces } from "./can.ts";

Deno.test("CAN interfaces are told from others by their type, and not by their name", () => {
  using folder = tempFolder();
  for (const [name, type] of [["eth0", 1], ["battery", 280], ["can0", 280], ["canal", 1]]) {
    Deno.mkdirSync(`${folder.path}/${name}`);
    Deno.writeTextFileSync(`${folder.path}/${name}/type`, `${type}\n`);
  }
  Deno.writeTextFileSync(`${folder.path}/bonding_masters`, "");
  assert.deepEqual(listCanInterfaces(folder.path), ["battery", "can0"]);
  assert.deepEqual(listCanInterfaces(`${folder.path}/absent`), []);
});
