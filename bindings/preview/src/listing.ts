// The source pane of a running PLC. It is only read, so it does without the editor's libraries.

import type { Source } from "rungvm";
import type { SourcePane } from "./dashboard";
import { byId, html, on } from "./dom";

const LIST_TAB = "Instruction list";

export class Listing implements SourcePane {
  #list = "";
  #texts = new Map<string, string>();
  readonly #lines = html("ol", { class: "listing", tabindex: 0 });

  constructor() {
    byId("editor").replaceChildren(this.#lines);
  }

  /** It is shown with the next sources. */
  setList(text: string): void {
    this.#list = text;
  }

  showSources(sources: Source[]): void {
    const tabs = sources.map(({ name, text }) => [`${name}.st`, text] as const);
    this.#texts = new Map([[LIST_TAB, this.#list], ...tabs]);
    this.#show(LIST_TAB);
  }

  goToSource(name: string, line: number): void {
    this.#show(`${name}.st`);
    const found = this.#lines.children[line - 1];
    found?.classList.add("stopped");
    found?.scrollIntoView({ block: "center" });
  }

  #show(shown: string): void {
    const lines = document.createDocumentFragment();
    for (const line of (this.#texts.get(shown) ?? "").trimEnd().split(/\r?\n/))
      lines.append(html("li", {}, line));
    this.#lines.replaceChildren(lines);
    this.#lines.ariaLabel = `Text of ${shown}`;
    this.#lines.scrollTop = 0;
    const tabs = [...this.#texts.keys()].map((name) => {
      const tab = html("button", { class: "tab", "aria-pressed": String(name === shown) }, name);
      on(tab, "click", () => {
        this.#show(name);
        this.#lines.focus();
      });
      return tab;
    });
    byId("tabs").replaceChildren(...tabs);
  }
}
