// SocketCAN through can-utils, since Deno cannot open a CAN socket. Frames come and go as lines of text.
import { takingTurns } from "../util/in_turn.ts";
import { type ByteStream, type StreamHandlers, TransportError } from "./byte_stream.ts";

const INTERFACES = "/sys/class/net";
/** ARPHRD_CAN, the kernel's number for this type of interface. */
const CAN_TYPE = "280";
const FRAME = /^([0-9a-f]{3}|[0-9a-f]{8})#([0-9a-f]{2}){0,8}$/i;
const MAX_WAITING_FRAMES = 16;
const SEND_TIMEOUT = 5000;

/** The names of this machine's CAN interfaces. */
export function listCanInterfaces(folder = INTERFACES): string[] {
  const isCan = (name: string) => {
    try {
      return Deno.readTextFileSync(`${folder}/${name}/type`).trim() === CAN_TYPE;
    } catch {
      return false;
    }
  };
  try {
    return [...Deno.readDirSync(folder)].map(({ name }) => name).filter(isCan).sort();
  } catch {
    return [];
  }
}

/** Gives lines such as `(1700000000.000000) can0 356#B414`, and sends each line such as `305#00` that is written. */
export function openCan(name: string, handlers: StreamHandlers): ByteStream {
  const dump = start("candump", ["-L", name], { stdout: "piped" });
  const complaint = new Response(dump.stderr).text();
  const inTurn = takingTurns();
  let open = true;
  let waiting = 0;
  const close = () => {
    if (!open) return;
    open = false;
    try {
      dump.kill();
    } catch {
      // It has ended by itself.
    }
  };
  const lost = (reason: string) => {
    if (!open) return;
    close();
    handlers.onClose(reason);
  };
  const reading = (async () => {
    for await (const bytes of dump.stdout) if (open) handlers.onData(bytes);
    lost(explain(await complaint));
  })().catch(() => lost(explain("")));

  async function send(frame: string): Promise<void> {
    if (!FRAME.test(frame)) throw new TransportError("Skerry was about to send something that is no CAN frame");
    const { success, stderr } = await start("cansend", [name, frame], { signal: AbortSignal.timeout(SEND_TIMEOUT) })
      .output();
    if (!success) throw new TransportError(explain(new TextDecoder().decode(stderr)));
  }
  return {
    close,
    released: () => Promise.all([reading, dump.status, inTurn(() => {})]),
    write(bytes) {
      for (const frame of new TextDecoder().decode(bytes).split(/\s+/).filter(Boolean)) {
        if (waiting >= MAX_WAITING_FRAMES) return;
        waiting++;
        inTurn(() => open ? send(frame).catch((error) => lost(error.message)) : undefined).finally(() => waiting--);
      }
    },
  };
}

function start(tool: string, args: string[], options: Deno.CommandOptions): Deno.ChildProcess {
  try {
    return new Deno.Command(tool, { args, stdin: "null", stdout: "piped", stderr: "piped", ...options }).spawn();
  } catch (error) {
    throw new TransportError(
      error instanceof Deno.errors.NotCapable
        ? "Restart Skerry to let it use CAN"
        : `${tool} is not installed. Install the can-utils package.`,
    );
  }
}

const PROBLEMS: [complaint: RegExp, words: string][] = [
  [/no such device/i, `There is no such CAN interface. Is the adapter plugged in? "ip link" lists them.`],
  [/\bdown\b/i, `The CAN interface is down. Bring it up with "ip link set", at the bit rate of the bus.`],
  [/not supported/i, `Skerry may not use CAN. Add RestrictAddressFamilies=AF_CAN with "systemctl edit skerry".`],
  [
    /no buffer space/i,
    "Nothing on the CAN bus takes what Skerry sends. Check the wiring, the bit rate and listen-only.",
  ],
];

function explain(complaint: string): string {
  return PROBLEMS.find(([pattern]) => pattern.test(complaint))?.[1] ?? "The CAN interface can no longer be used";
}
