import { expect, test } from "vitest";
import { loadScenario } from "../../../services/loader/scenarios.ts";
import { NETWORK_NAMES, networksNamed } from "../../../services/networks/catalog.ts";
import { NETWORKS } from "../../../services/networks/index.ts";

test("the catalog names every shipped network, and gives each alone", async () => {
  expect(NETWORK_NAMES).toEqual(NETWORKS.map(({ name }) => name));
  for (const network of NETWORKS) expect(await networksNamed(network.name.toUpperCase())).toEqual([network]);
});

test("an override chooses the network that is loaded, and a wrong one is answered from all of them", async () => {
  const sets = ["network=colan", "media={}", "script=[]", "duration=1s"];
  await expect(loadScenario("tieline", ["network=colam"])).rejects.toThrow(/unknown network "colam".*colan/);
  expect((await loadScenario("tieline", sets)).network.name).toBe("colan");
});
