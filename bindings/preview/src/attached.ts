// The page as the browser panel of `rungvm serve --http`.

import { listOf } from "./binary";
import { Dashboard } from "./dashboard";
import { byId, field, messageOf, on } from "./dom";
import { Listing } from "./listing";
import { showFault, showMode } from "./status";
import { NeedsToken, served } from "./target";

const POLL_MS = 100;
const RETRY_MS = 1000;

const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

export async function attach(): Promise<never> {
  let token = "";
  let onToken = () => {};
  on(byId("sign-in"), "submit", () => {
    token = field("token").value.trim();
    onToken();
  });
  const ask = served(() => token);
  const listing = new Listing();
  const dashboard = new Dashboard(ask, ask, listing);
  let revision: number | undefined;
  for (;;) {
    try {
      const status = await ask({ op: "status" });
      byId("sign-in").hidden = true;
      if (status.revision !== revision) {
        const description = await ask({ op: "describe" });
        revision = description.revision;
        listing.setList(listOf(description) || "; This program has no list.");
        await dashboard.show(description, true);
      }
      await dashboard.refresh(status);
      document.body.classList.remove("stale");
      await sleep(POLL_MS);
    } catch (error) {
      const needsToken = error instanceof NeedsToken;
      // Values that are no longer live must not look live.
      document.body.classList.add("stale");
      showMode("offline");
      showFault(needsToken && !token ? null : messageOf(error));
      byId("sign-in").hidden = !needsToken;
      await (needsToken ? new Promise<void>((resolve) => (onToken = resolve)) : sleep(RETRY_MS));
      // It may be another process by now, with another clock.
      dashboard.chart.clear();
    }
  }
}
