import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { listFolder } from "../../lib/util/files.ts";
import { ROOT } from "../../scripts/files.ts";
import { Server } from "../../scripts/skerry_process.ts";
import { run, tempFolder } from "./helpers.ts";

/** A copy of the project's source, to which a test adds something. */
export class ProjectCopy {
  #folder = tempFolder();
  path = this.#folder.path;
  #args = ["run", "-A", "--no-config", `${this.path}/dist/main.js`];

  constructor() {
    const isSource = (name) => /^(lib|routes|islands|static|scripts)$|\.(ts|json|lock)$/.test(name);
    for (const name of listFolder(ROOT).filter(isSource)) this.add(name, name);
    Deno.symlinkSync(`${ROOT}/node_modules`, `${this.path}/node_modules`);
  }

  /** Copies a file or a folder of the project. */
  add(from, to) {
    cpSync(`${ROOT}/${from}`, `${this.path}/${to}`, { recursive: true });
  }

  edit(name, change) {
    Deno.writeTextFileSync(`${this.path}/${name}`, change(Deno.readTextFileSync(`${this.path}/${name}`)));
  }

  /** Builds it, and checks the types of a module with this text. */
  async build(typed) {
    Deno.writeTextFileSync(`${this.path}/typed.ts`, typed);
    for (const args of [["run", "-A", "scripts/build.ts"], ["check", "typed.ts"]]) {
      const { code, text } = await run([Deno.execPath(), ...args], { cwd: this.path });
      assert.equal(code, 0, text);
    }
  }

  /** What a command prints in a site's folder. */
  async skerry(site, ...words) {
    return (await run([Deno.execPath(), ...this.#args, ...words], this.#optionsAt(site))).text;
  }

  async serve(site) {
    const piped = { stdin: "null", stdout: "piped", stderr: "piped" };
    const options = { args: [...this.#args, "serve"], ...this.#optionsAt(site), ...piped };
    site.server = await Server.start(new Deno.Command(Deno.execPath(), options));
  }

  #optionsAt(site) {
    return { cwd: site.path, env: { SKERRY_HOST: "127.0.0.1", SKERRY_PORT: "0" } };
  }

  [Symbol.dispose]() {
    this.#folder[Symbol.dispose]();
  }
}
