// Starts the page. Each panel wires itself up when it is imported.

import "./tools.js";
import "./solving.js";
import "./comparing.js";
import "./moving.js";
import "./downloads.js";
import { showExample } from "./sources.js";

// A menu that kept the focus would take the arrow keys, which are for tilting.
for (const control of document.querySelectorAll("aside select, input[type=range]")) {
  control.addEventListener("change", () => control.matches(":hover") && control.blur());
}

showExample("Chambers");
