// The data folder, and history in it.
import { historyPath, lockDataFolder } from "../../store/data_folder.ts";
import { StoreThread } from "../../store/store_thread.ts";
import type { CorePart } from "../process_host.ts";

export const dataLock: CorePart = {
  open(_, { dataFolder }) {
    const lock = lockDataFolder(dataFolder);
    return { stop: () => lock[Symbol.dispose]() };
  },
};

export const storeThread: CorePart = {
  open(_, host) {
    const thread = host.thread = host.outside.stores ?? new StoreThread();
    return { stop: () => thread.stop() };
  },
};

export const ownHistory: CorePart = {
  async open({ retention, site: { timezone } }, host) {
    const store = host.store = await host.thread.open(historyPath(host.dataFolder), { ...retention, timezone });
    return { stop: () => store.close() };
  },
};
