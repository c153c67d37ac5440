// The lock is the kernel's `flock` on the device itself. So it holds under every name of the port, ends with its holder
// however that ends, and is the one that picocom, tio and pyserial take.
import { spawn } from "node:child_process";
import { PortInUse } from "./byte_stream.ts";

/** A source that has been told to stop may hold its port for a moment longer. */
const WAIT_SECONDS = 0.5;
const HELD_BY_ANOTHER = 75;

/** Locks the port until `fd` is closed. Throws PortInUse. A system without the `flock` command gets no lock. */
export async function lockPort(fd: number): Promise<void> {
  // Deno locks only files that it has opened itself, and its way of opening can wait for a carrier for ever.
  const args = ["--wait", String(WAIT_SECONDS), "--conflict-exit-code", String(HELD_BY_ANOTHER), "0"];
  const code = await new Promise((resolve) =>
    spawn("flock", args, { stdio: [fd, "ignore", "ignore"] }).on("exit", resolve).on("error", resolve)
  );
  if (code === HELD_BY_ANOTHER) throw new PortInUse();
}
