import assert from "node:assert/strict";
import { testWith } from "./support/helpers.ts";
import { FakeGx, Mosquitto } from "./support/mosquitto.ts";
import { asOwner, SECRET, Site } from "./support/site.ts";

Deno.test("a voltage that is posted in quotes raises its alarm, and is stored as a number", async () => {
  await using site = await Site.start({ alarms: [{ id: "low", when: "house.voltage < 11.8" }] });
  await site.post([{ device: "house", values: { voltage: "11.2", firmware: "1.20" } }]);
  const { metrics } = await site.untilState("the alarm is raised", ({ alarms }) => alarms?.[0].id === "low");
  assert.deepEqual([(await site.history("house.voltage")).value, metrics["house.firmware"].value], [[11.2], "1.20"]);
});

Deno.test("the anchor watch has no fix while a Signal K server repeats the position without one", async () => {
  let quality = "GNSS Fix";
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    const { socket, response } = Deno.upgradeWebSocket(request);
    let timer;
    socket.onopen = () => socket.send("{}");
    socket.onclose = () => clearInterval(timer);
    socket.onmessage = ({ data }) => {
      timer = setInterval(() => {
        const has = {
          "navigation.gnss.methodQuality": quality,
          "navigation.position": { latitude: 60, longitude: 23 },
        };
        const values = JSON.parse(data).subscribe.filter(({ path }) => path in has)
          .map(({ path }) => ({ path, value: has[path] }));
        if (socket.readyState === WebSocket.OPEN) {
          socket.send(JSON.stringify({ updates: [{ $source: "gps", values }] }));
        }
      }, 250);
    };
    return response;
  });
  await using site = await Site.start({
    sources: [{ id: "sk", type: "signalk", connect: `ws://127.0.0.1:${server.addr.port}` }],
  });
  await site.call("anchor/drop", { method: "POST", headers: asOwner, body: `{"latitude": 60, "longitude": 23}` });
  await site.untilValue("anchor.state", "holding");
  quality = "no GPS";
  await site.untilValue("anchor.state", "no_fix");
  quality = "GNSS Fix";
  await site.untilValue("anchor.state", "holding");
});

testWith({ tools: ["mosquitto"] }, "at dusk only the shunt that leaves a GX raises an alarm", async () => {
  await using broker = await Mosquitto.start();
  await using display = await Site.start({}, { SKERRY_ROLE: "display" });
  const paths = ["pvinverter/20/Ac/Power", "battery/1/Dc/0/Power", "tank/2/Level"];
  using gx = await FakeGx.start(broker, "0123456789ab", paths.map((path) => [path, `{"value":0}`]));
  await using site = await Site.start(
    { sources: [{ id: "gx", type: "venus-mqtt", connect: broker.url }], watch: { silent_device: { for: "0s" } } },
    { SKERRY_UPSTREAM: display.ingestUrl, SKERRY_SECRET: SECRET },
  );
  for (const device of ["pvinverter_20", "battery_1"]) await site.untilValue(`gx_${device}.power`, 0);
  for (const service of ["pvinverter/20", "battery/1"]) gx.remove(service);
  const ofDevices = (alarms = []) => alarms.map(({ id }) => id).filter((id) => id.startsWith("silent.gx_"));
  const { alarms } = await site.untilState("one is raised", ({ alarms }) => ofDevices(alarms).length);
  assert.deepEqual(ofDevices(alarms), ["silent.gx_battery_1"]);
  await display.untilState("the display knows why", ({ devices }) => devices?.gx_pvinverter_20?.asleep);
});
