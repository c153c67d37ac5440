// Runs the built product as a user would, for tests and benchmarks.
import { listFolder } from "../lib/util/files.ts";
import { productArgs } from "./files.ts";

export interface Options {
  cwd: string;
  env?: Record<string, string>;
  /** MB of JavaScript heap, past which the process dies. */
  heapLimit?: number;
}

export function skerryCommand(args: string[], { cwd, env, heapLimit }: Options): Deno.Command {
  const inherited = Object.entries(Deno.env.toObject()).filter(([name]) => !name.startsWith("SKERRY_"));
  return new Deno.Command(Deno.execPath(), {
    args: [
      ...productArgs().map((arg) => heapLimit ? arg.replace(/(?<=old-space-size=)\d+/, `${heapLimit}`) : arg),
      ...args,
    ],
    cwd,
    clearEnv: true,
    env: { ...Object.fromEntries(inherited), TZ: "UTC", SKERRY_HOST: "127.0.0.1", SKERRY_PORT: "0", ...env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  });
}

export async function runSkerry(
  args: string[],
  options: Options,
): Promise<{ code: number; stdout: string; stderr: string }> {
  const { code, stdout, stderr } = await skerryCommand(args, options).output();
  return { code, stdout: new TextDecoder().decode(stdout), stderr: new TextDecoder().decode(stderr) };
}

/** A child process that prints its URL when it is ready. */
export class Server implements AsyncDisposable {
  url = "";
  /** What it has written to stderr. */
  log = "";
  #drained: Promise<unknown>;
  #ready = Promise.withResolvers<void>();

  static async start(command: Deno.Command): Promise<Server> {
    const server = new Server(command.spawn());
    await server.#ready.promise;
    return server;
  }

  private constructor(readonly process: Deno.ChildProcess) {
    const read = async (stream: ReadableStream<Uint8Array<ArrayBuffer>>, onText: (text: string) => void) => {
      for await (const text of stream.pipeThrough(new TextDecoderStream())) onText(text);
    };
    this.#drained = Promise.all([
      read(process.stderr, (text) => this.log += text),
      read(process.stdout, (text) => (this.url ||= /http:\/\/[^/]+\//.exec(text)?.[0] ?? "") && this.#ready.resolve()),
    ]).then(() => this.#ready.reject(new Error(`It ended before it was ready:\n${this.log}`)));
  }

  /** What each of its descriptors leads to. */
  openFiles(): string[] {
    const folder = `/proc/${this.process.pid}/fd`;
    return listFolder(folder).flatMap((name) => {
      try {
        return Deno.readLinkSync(`${folder}/${name}`);
      } catch {
        return []; // Closed meanwhile.
      }
    });
  }

  /** Resolves to the exit code. */
  async stop(signal: Deno.Signal = "SIGTERM"): Promise<number> {
    try {
      this.process.kill(signal);
    } catch {
      // It has ended already.
    }
    await this.#drained;
    return (await this.process.status).code;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop();
  }
}

export function startSkerry(command: "serve" | "demo" | string[], options: Options): Promise<Server> {
  return Server.start(skerryCommand([command].flat(), options));
}

/** A temporary folder that is removed when disposed of. */
export function tempFolder(): { path: string } & Disposable {
  const path = Deno.makeTempDirSync({ prefix: "skerry-" });
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}
