// Starts the page. Each panel wires itself up when it is imported.

import "./canvas/tools.js";
import "./panels/solving.js";
import "./panels/comparing.js";
import "./panels/moving.js";
import "./panels/downloads.js";
import "./panels/formulas.js";
import "./panels/job_list.js";
import "./panels/suggesting.js";
import { offerChoices } from "./panels/choices.js";
import { showFirstBoard } from "./panels/sources.js";
import { followAddress } from "./state/address.js";
import { restore } from "./state/memory.js";

// A menu that kept the focus would take the arrow keys, which are for tilting.
for (const control of document.querySelectorAll("aside select, input[type=range]")) {
  control.addEventListener("change", () => control.matches(":hover") && control.blur());
}

if (!restore()) showFirstBoard();
followAddress();
offerChoices();
