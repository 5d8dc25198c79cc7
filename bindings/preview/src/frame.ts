// What every form of the page starts with.

import { byId, notify, on } from "./dom";
import "./styles/page.css";
import "./styles/panel.css";
import "./styles/source.css";
import "./styles/drawings.css";
import "./styles/finding.css";

on(byId("dismiss"), "click", () => notify(null));
