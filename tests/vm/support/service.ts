import assert from "node:assert/strict";
import { ROOT } from "../../../scripts/files.ts";
import { PATIENCE } from "../../../scripts/vm/guest.ts";
import { pause, until } from "../../support/helpers.ts";

export const HOME = "/var/lib/skerry";

/** The lines of the manual's steps for a set-up by hand that match, so that what is tested is what an owner reads. */
function fromTheManual(pattern) {
  const steps = Deno.readTextFileSync(`${ROOT}/docs/install.md`).split("\n## ")
    .find((section) => section.startsWith("By hand"));
  const lines = steps.split("\n").map((line) => line.trim()).filter((line) => pattern.test(line));
  assert.ok(lines.length, `docs/install.md has no line like ${pattern}`);
  return lines.join("\n");
}

/** The Skerry that listens on a port of a guest. */
export class GuestSkerry {
  constructor(guest, port = 8086) {
    this.guest = guest;
    this.port = port;
  }

  /** Sets the service up as the manual says. */
  static async install(guest, config) {
    await guest.run(fromTheManual(/^sudo useradd /).replace(",gpio", ""));
    const skerry = new GuestSkerry(guest);
    await skerry.configure(config);
    await guest.run(`cd /root\n${fromTheManual(/^sudo (cp|systemctl) /)}`);
    return skerry;
  }

  async configure(config) {
    await this.guest.write(`${HOME}/next.yaml`, JSON.stringify(config));
    await this.guest.run(`cd ${HOME} && chown skerry: next.yaml && mv next.yaml skerry.yaml`);
  }

  /** Runs a command as the service's user, in its folder. */
  cli(args) {
    return this.guest.attempt(`cd ${HOME} && sudo -u skerry skerry ${args}`);
  }

  /** Undefined while it does not answer. */
  async get(route) {
    const { code, text } = await this.guest.attempt(`curl -fsS -m 60 'http://127.0.0.1:${this.port}/api/v1/${route}'`);
    return code ? undefined : JSON.parse(text);
  }

  /** `beforeEach` is done before each look. */
  async untilState(what, test, beforeEach) {
    let state;
    const look = async () => {
      await beforeEach?.();
      // Looking takes the guest's only processor.
      await pause(2000);
      state = await this.get("state");
      return state && test(state) && state;
    };
    try {
      return await until(what, look, PATIENCE / 3);
    } catch (error) {
      const { text } = await this.guest.attempt("journalctl --no-pager -n 40");
      throw new Error(`${error.message}. The devices were ${JSON.stringify(state?.devices)}\n${text}`);
    }
  }

  untilValue(metric, value, beforeEach) {
    const holds = ({ metrics }) => metrics[metric]?.value === value && !metrics[metric].stale;
    return this.untilState(`${metric} is ${value}`, holds, beforeEach);
  }

  untilOffline(id, reason) {
    const holds = ({ devices }) => devices[id]?.status === "offline" && reason.test(devices[id].reason);
    return this.untilState(`${id} says ${reason}`, holds);
  }

  unit(property) {
    return this.guest.run(`systemctl show --value -p ${property} skerry`);
  }
}
