import { attach } from "./attached";
import { attempt } from "./dom";
import "./frame";
import { Workbench } from "./workbench";

// `rungvm serve` marks the page that it serves.
attempt(() =>
  "attached" in document.documentElement.dataset ? attach() : new Workbench().start(),
);
