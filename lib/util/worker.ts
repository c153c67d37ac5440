/** Starts the worker whose source lies beside the module `importer`. The build puts its bundle beside the others. */
export function startWorker(name: string, importer: string): Worker {
  return new Worker(new URL(`./${name}.${importer.endsWith(".ts") ? "ts" : "js"}`, importer), { type: "module" });
}
