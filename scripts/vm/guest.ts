// A virtual machine with one processor and no network. Commands are typed into a root shell on its serial port.

export interface Outcome {
  code: number;
  text: string;
}

/** Only ends a run that would hang. An emulated guest is slow. */
export const PATIENCE = 600_000;

const encode = (text: string) => new TextEncoder().encode(text);

export class Guest implements AsyncDisposable {
  #qemu: Deno.ChildProcess;
  #keyboard: WritableStreamDefaultWriter<Uint8Array>;
  #folder = Deno.makeTempDirSync({ prefix: "skerry-vm-" });
  #screen = "";
  #ended = false;
  #reading: Promise<void>;

  private constructor(qemu: string, args: string[]) {
    const common = ["-smp", "1", "-m", "1536", "-nic", "none", "-display", "none", "-vga", "none", "-no-reboot"];
    this.#qemu = new Deno.Command("nice", {
      args: [qemu, ...common, "-qmp", `unix:${this.#folder}/qmp,server=on,wait=off`, ...args],
      stdin: "piped",
      stdout: "piped",
    }).spawn();
    this.#keyboard = this.#qemu.stdin.getWriter();
    this.#reading = this.#read();
  }

  /** `args` must put a shell on the serial port that is QEMU's standard input and output. */
  static async boot(qemu: string, args: string[]): Promise<Guest> {
    const guest = new Guest(qemu, args);
    try {
      // What is typed before the shell has opened the port is lost.
      await guest.#waitFor(/shell-42/, () => guest.#type("echo shell-$((6 * 7))"));
      await guest.#type("stty -echo; PS1= PS2= exec sh");
      await guest.#waitFor(/plain-42/, () => guest.#type("echo plain-$((6 * 7))"));
      return guest;
    } catch (error) {
      await guest.cutPower();
      throw error;
    }
  }

  /** Runs a script as root, one at a time. It stops at its first failure. `text` has stdout and stderr. */
  async attempt(script: string, patience = PATIENCE): Promise<Outcome> {
    this.#screen = "";
    // A terminal takes only short lines.
    const lines = encode(script).toBase64().replace(/.{76}/g, "$&\n");
    await this.#type(
      `base64 -d >/run/script <<. ; timeout ${patience / 1000} sh -e /run/script >/run/said 2>&1 </dev/null; ` +
        `echo "<$?:"; base64 /run/said; echo ":>"; rm /run/said\n${lines}\n.`,
    );
    const [, code, said] = await this.#waitFor(/<(\d+):([\w+/=\s]*):>/, undefined, patience);
    return { code: Number(code), text: new TextDecoder().decode(Uint8Array.fromBase64(said)).trim() };
  }

  /** The output of a script that must succeed. */
  async run(script: string, patience = PATIENCE): Promise<string> {
    const { code, text } = await this.attempt(script, patience);
    if (code) throw new Error(`This ended with status ${code} in the guest:\n${script}\n\n${text}`);
    return text;
  }

  async write(path: string, content: string): Promise<void> {
    await this.run(`echo ${encode(content).toBase64()} | base64 -d >'${path}'`);
  }

  /** Gives QEMU's monitor a command that says nothing, or OK, when it succeeds, such as `device_add`. */
  async monitor(line: string): Promise<void> {
    const socket = await Deno.connect({ transport: "unix", path: `${this.#folder}/qmp` });
    const command = { execute: "human-monitor-command", arguments: { "command-line": line } };
    await socket.write(encode(JSON.stringify({ execute: "qmp_capabilities" }) + JSON.stringify(command)));
    let heard = "";
    for await (const text of socket.readable.pipeThrough(new TextDecoderStream())) {
      const answer = /^\{"return": (".*")\}/m.exec(heard += text);
      if (answer && /^(OK)?\s*$/.test(JSON.parse(answer[1]))) return;
      if (answer) break;
    }
    throw new Error(`QEMU refuses "${line}":\n${heard}`);
  }

  /** Plugs a file of this machine in as a read-only disk, and resolves to its path in a guest that has udev. */
  async attach(file: string, name: string): Promise<string> {
    await this.monitor(`drive_add 0 if=none,id=${name},format=raw,readonly=on,file=${file}`);
    await this.monitor(`device_add virtio-blk-pci,drive=${name},serial=${name}`);
    const path = `/dev/disk/by-id/virtio-${name}`;
    await this.run(`until [ -e ${path} ]; do sleep 1; done`);
    return path;
  }

  /** What the guest has not yet written to its disk is lost. */
  async cutPower(): Promise<void> {
    if (!this.#ended) this.#qemu.kill("SIGKILL");
    await Promise.all([this.#qemu.status, this.#reading, this.#keyboard.close().catch(() => {})]);
    await Deno.remove(this.#folder, { recursive: true }).catch(() => {});
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.cutPower();
  }

  async #read(): Promise<void> {
    for await (const text of this.#qemu.stdout.pipeThrough(new TextDecoderStream())) this.#screen += text;
    this.#ended = true;
  }

  #type(line: string): Promise<void> {
    return this.#keyboard.write(encode(`${line}\n`));
  }

  /** `nudge` is called about once a second meanwhile. */
  async #waitFor(pattern: RegExp, nudge?: () => Promise<void>, patience = PATIENCE): Promise<RegExpExecArray> {
    // A script that hangs is ended in the guest first, which leaves the shell fit for the next one.
    for (let turn = 1, deadline = Date.now() + patience + 30_000; !this.#ended && Date.now() < deadline; turn++) {
      const match = pattern.exec(this.#screen);
      if (match) return match;
      if (turn % 50 === 0) await nudge?.();
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
    const what = this.#ended ? "has ended" : "does not answer";
    throw new Error(`The guest ${what}. Its last words were:\n${this.#screen.slice(-2000)}`);
  }
}
