import { ROOT } from "../files.ts";

/** What a program prints when it is run in the project's root. A failure carries its complaint. */
export async function outputOf(program: string, args: string[], env: Record<string, string> = {}): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(program, { args, env, cwd: ROOT }).output();
  if (!success) throw new Error(`${program} failed:\n${new TextDecoder().decode(stderr).trim()}`);
  return new TextDecoder().decode(stdout).trim();
}
