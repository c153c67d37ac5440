// Runs Skerry, and rebuilds and restarts it whenever a source file changes. By default it runs the demo.
import { deno, productArgs, productFiles, ROOT } from "./files.ts";

const args = Deno.args.length ? Deno.args : ["demo"];
let child: Deno.ChildProcess | undefined;

async function stop(): Promise<void> {
  const running = child;
  child = undefined;
  try {
    running?.kill();
  } catch {
    // It had ended already, on a mistake that the next change may mend.
  }
  await running?.status;
}

for (const signal of ["SIGINT", "SIGTERM"] as const) {
  Deno.addSignalListener(signal, () => stop().then(() => Deno.exit()));
}

const watched = [...new Set(productFiles().map((path) => `${ROOT}/${path.split("/")[0]}`))];
while (true) {
  using watcher = Deno.watchFs(watched);
  await stop();
  if (await deno("run", "-A", "-q", "scripts/build.ts", "--if-stale")) {
    child = new Deno.Command(Deno.execPath(), {
      args: [...productArgs(), ...args],
    }).spawn();
  }
  for await (const { kind } of watcher) if (kind !== "access") break;
}
