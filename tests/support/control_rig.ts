import assert from "node:assert/strict";
import { WatchedSite } from "./watched_site.ts";

/** One control, `c`, on the relay of a `box`, on a clock that the test moves. Other readings are those of `house`. */
export class ControlRig extends WatchedSite {
  box = { relay: 0 };
  /** How often the relay has been told to close. */
  closings = 0;
  /** The relay stays as it is, whatever it is told. */
  isJammed = false;

  constructor(control, { timezone = "UTC", start } = {}) {
    const registers = { relay: { address: 0, writable: true } };
    const config = {
      site: { timezone },
      sources: [{ id: "box", type: "modbus", connect: "tcp://127.0.0.1", registers }],
      posted: ["house"],
      watch: { silent_device: false },
      notifiers: [{ id: "phone", type: "ntfy", url: "http://127.0.0.1/x" }],
      controls: [{ id: "c", switch: "box.relay", on_boot: "resume", ...control }],
    };
    super(JSON.stringify(config), { box: "other", house: "battery" }, start);
    this.reads = { box: this.box, house: {} };
    this.ports.box = {
      form: () => ({ min: 0, max: 65_535, step: 1 }),
      write: ({ value }) => {
        this.closings += value;
        return Promise.resolve(this.isJammed ? this.box.relay : this.box.relay = value);
      },
    };
  }

  tell(action) {
    return this.duties.obey({ type: "control", id: "c", action, options: {} }, "owner");
  }

  async armed(house) {
    await this.run(2, { house });
    await this.tell("arm");
    return this;
  }

  /** Runs on with these readings changed, and then expects this state of the relay and of the control. */
  async expect(seconds, house, relay, state, reason = /./) {
    await this.run(seconds, { house: { ...this.reads.house, ...house } });
    const [control] = this.bus.state().panel.controls;
    assert.deepEqual([this.box.relay, control.state], [relay, state], control.reason);
    assert.match(control.reason, reason);
  }

  /** Makes every write of one state file fail, as on a full disk. Returns a function that ends this. */
  refuseWrites(name) {
    const draft = `${this.folder.path}/${name}.new`;
    Deno.mkdirSync(draft);
    return () => Deno.removeSync(draft);
  }
}
