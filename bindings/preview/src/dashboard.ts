// Everything that shows a program and its PLC, simulated or not.

import type { Description, Named, Source, Status } from "rungvm";
import { Chart } from "./chart";
import { attempt, byId, notify, on, setText } from "./dom";
import { Ladder } from "./ladder";
import { Panel } from "./panel";
import { Search } from "./search";
import { showFault, showStatus } from "./status";
import type { Ask, AskOutline } from "./target";
import { Uses } from "./uses";
import { Watches } from "./watch";

/** Where the structured text of a project is read. */
export interface SourcePane {
  showSources(sources: Source[]): void;
  goToSource(name: string, line: number): void;
}

export class Dashboard {
  readonly chart = new Chart();
  readonly watches: Watches;
  readonly ladder = new Ladder((device, step) => attempt(() => this.#pick(device, step)));
  readonly #panel: Panel;
  readonly #uses: Uses;
  readonly #search: Search;
  /** Whether the PLC runs the program that is shown. */
  #isLive = false;

  /** `askShown` asks about the program that is shown, which may not be the one that runs. */
  constructor(
    private readonly ask: Ask,
    askShown: AskOutline,
    private readonly sourcePane: SourcePane,
  ) {
    this.#uses = new Uses(askShown, this.ladder);
    const listUses = (device: Named) => this.#uses.open(device);
    this.watches = new Watches(ask, listUses);
    this.#panel = new Panel(ask, listUses);
    this.#search = new Search(askShown, {
      device: listUses,
      step: (step) => this.ladder.goTo(step),
      source: (name, line) => {
        setWide(false);
        sourcePane.goToSource(name, line);
      },
    });
    for (const op of ["run", "pause", "stop", "singleScan", "step"] as const) {
      on(byId(op), "click", () => ask({ op }));
    }
    on(byId("load-memory"), "click", async () => {
      await ask({ op: "loadDeviceMemory" });
      notify("The device memory that was saved with the project is loaded.");
    });
    on(byId("wide"), "click", () => setWide(byId("wide").ariaPressed !== "true"));
  }

  /** Forgets the program. */
  clear(): void {
    this.watches.clear();
    this.#panel.clear();
    this.chart.clear();
    this.#uses.close();
    this.#search.clear();
    this.ladder.show([], false, "No program is running.");
    for (const id of ["model", "load-memory", "unchecked"]) byId(id).hidden = true;
    setText(byId("time"), "");
    showFault(null);
  }

  /** Of a program that is not live, the switches and watches stay those of the one that is. */
  async show(description: Description, isLive: boolean): Promise<void> {
    const { rungs, model, hasDeviceMemory, sources } = description;
    this.#isLive = isLive;
    byId("unchecked").hidden = isLive || !rungs.length;
    byId("load-memory").hidden = !isLive || !hasDeviceMemory;
    byId("model").hidden = model === null;
    setText(byId("model"), model ?? "");
    this.sourcePane.showSources(sources);
    this.ladder.show(rungs, isLive, "This program has no ladder to draw.");
    this.#search.show(description);
    if (isLive) {
      this.#panel.show(description);
      await this.watches.follow(description);
    }
    await this.#uses.update();
  }

  async refresh(status: Status): Promise<void> {
    const { timeMs, stoppedAt } = status;
    const [latest] = await Promise.all([
      this.watches.refresh(status),
      this.#panel.refresh(status),
      this.ladder.refresh(this.ask, stoppedAt?.step ?? null),
    ]);
    this.chart.show(timeMs, latest);
    showStatus(status);
  }

  async #pick(device: Named, step: number): Promise<void> {
    await this.#uses.open(device, step);
    if (device.watch && this.#isLive && !this.watches.isFull) await this.watches.add(device.watch);
  }
}

/** Gives the ladder the room of the source, the console and the chart, or gives it back. */
function setWide(isWide: boolean): void {
  byId("wide").ariaPressed = String(isWide);
  document.body.classList.toggle("wide", isWide);
}
