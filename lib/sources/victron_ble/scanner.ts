import type { Scanner } from "../scanner.ts";
import { productName } from "../victron/words.ts";
import { parseAdvertisement, VICTRON_COMPANY } from "./advertisement.ts";
import { LAYOUTS } from "./records.ts";

export const bleScanner: Scanner = {
  bluetooth: {
    make: "Victron",
    recognize({ address, name, rssi, manufacturerData }) {
      const data = manufacturerData.get(VICTRON_COMPANY);
      if (!data) return undefined;
      const advertisement = parseAdvertisement(data);
      const what = advertisement && (LAYOUTS[advertisement.recordType]?.name ?? productName(advertisement.product));
      const title = `Bluetooth: ${[name ?? address, what, rssi && `${rssi} dBm`].filter(Boolean).join(", ")}`;
      if (!advertisement) return { title, advice: "Switch on Instant Readout in VictronConnect, under Product info." };
      const id = `ble_${address.replaceAll(":", "").slice(-6).toLowerCase()}`;
      const [variable, start] = [`${id.toUpperCase()}_KEY`, Uint8Array.of(advertisement.keyCheck).toHex()];
      return {
        title,
        advice: `Put its key, which begins with ${start}, into .env as ${variable}.`,
        source: { id, type: "victron-ble", address, key: `\${${variable}}` },
      };
    },
  },
};
