// GPIO lines through libgpiod's tools, whose flags differ between version 1 (Debian 12) and 2 (Debian 13).
import { type Clock, sleep } from "../util/clock.ts";
import { TransportError } from "./byte_stream.ts";

/** gpioset says nothing when it has the line, and ends at once when it cannot get it. */
const TAKES_HOLD = 250;

/**
 * A line is driven only while gpioset runs, and a Pi leaves it as it was after that. This shell outlives a Skerry that
 * is killed, sees its input close, and then drives the line inactive. Nobody reads its complaints by then,
 * which must not end it. The arguments hold no text from the config.
 */
const HOLDER = `
exec 3<&0
gpioset $1 & holder=$!
{ read -r _ <&3; kill $holder; } >/dev/null 2>&1 &
trap 'kill $holder' TERM INT HUP
trap '' PIPE
wait $holder; wait $holder
gpioset $2
`;

export interface HeldLine {
  /** Resolves, with why, when the line is no longer held. */
  lost: Promise<string>;
  release(): Promise<unknown>;
}

export type GpioChip = Pick<Gpio, "hold" | "isHigh">;

export class Gpio {
  private constructor(private chip: string, private isFirst: boolean, private clock: Clock) {}

  /** Throws a TransportError. */
  static async open(chip: string, clock: Clock): Promise<Gpio> {
    return new Gpio(chip, /\bv1\./.test((await run("gpioset", ["--version"])).split("\n")[0]), clock);
  }

  /** Throws a TransportError. */
  async hold(line: number, active: boolean, activeLow: boolean): Promise<HeldLine> {
    const setting = (flags: string[], value: boolean) =>
      [...activeLow ? ["--active-low"] : [], ...flags, ...this.#chipArgs(), `${line}=${Number(value)}`].join(" ");
    const holding = setting(this.isFirst ? ["--mode=signal"] : [], active);
    const leaving = setting(this.isFirst ? [] : ["--toggle", "0"], false);
    // That a line is inactive must be certain, which only a gpioset that ends can show.
    if (!active) await run("gpioset", leaving.split(" "));
    const child = new Deno.Command("sh", {
      args: ["-c", HOLDER, "sh", holding, leaving],
      stdin: "piped",
      stdout: "null",
      stderr: "piped",
    })
      .spawn();
    const close = () => child.stdin.close().catch(() => {});
    const lost = Promise.all([new Response(child.stderr).text(), child.status]).then((
      [text],
    ) => (close(), explain(text)));
    const failure = await Promise.race([lost, sleep(this.clock, TAKES_HOLD)]);
    if (failure) throw new TransportError(failure);
    return { lost, release: () => (close(), lost) };
  }

  /** Throws a TransportError. */
  async isHigh(line: number): Promise<boolean> {
    return (await run("gpioget", [...this.isFirst ? [] : ["--numeric"], ...this.#chipArgs(), String(line)])).trim() ===
      "1";
  }

  #chipArgs(): string[] {
    return this.isFirst ? [this.chip] : ["--chip", this.chip];
  }
}

async function run(tool: string, args: string[]): Promise<string> {
  let output: Deno.CommandOutput;
  try {
    output = await new Deno.Command(tool, { args, stdin: "null", signal: AbortSignal.timeout(5000) }).output();
  } catch (error) {
    throw new TransportError(
      error instanceof Deno.errors.NotCapable
        ? "Restart Skerry to let it use GPIO"
        : `${tool} is not installed. Install the gpiod package.`,
    );
  }
  if (!output.success) throw new TransportError(explain(new TextDecoder().decode(output.stderr)));
  return new TextDecoder().decode(output.stdout);
}

function explain(complaint: string): string {
  if (/permission/i.test(complaint)) return "No permission to use GPIO. Add Skerry's user to the gpio group.";
  if (/busy/i.test(complaint)) return "Another program has that line";
  if (/no such|cannot find/i.test(complaint)) return "There is no such GPIO chip. gpiodetect lists them.";
  return /invalid arg|out of range/i.test(complaint) ? "The chip has no such line" : "gpioset has ended";
}
