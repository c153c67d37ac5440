import { ROOT } from "../files.ts";

/** Runs a script on this machine at low priority, with `args` as $1 and on. A failure carries the end of its output. */
export async function shell(script: string, ...args: string[]): Promise<string> {
  const { success, stdout } = await new Deno.Command("nice", {
    args: ["bash", "-euo", "pipefail", "-c", `exec 2>&1\n${script}`, "bash", ...args],
    cwd: ROOT,
  }).output();
  const text = new TextDecoder().decode(stdout).trim();
  if (!success) throw new Error(`This failed:\n${script}\n\n${text.slice(-4000)}`);
  return text;
}
