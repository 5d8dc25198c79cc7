// The page that `rungvm serve` holds. It has neither the editor nor the simulator.

import { attach } from "./attached";
import { attempt } from "./dom";
import "./frame";

attempt(attach);
