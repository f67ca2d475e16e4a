// Starts the page. Each panel wires itself up when it is imported.

import "./canvas/tools.js";
import "./panels/solving.js";
import "./panels/comparing.js";
import "./panels/moving.js";
import "./panels/downloads.js";
import { showExample } from "./panels/sources.js";

// A menu that kept the focus would take the arrow keys, which are for tilting.
for (const control of document.querySelectorAll("aside select, input[type=range]")) {
  control.addEventListener("change", () => control.matches(":hover") && control.blur());
}

showExample("Chambers");
