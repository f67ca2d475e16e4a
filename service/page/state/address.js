// The address names the jobs that the page shows: #job=ID, or #job=ID&job=ID for a comparison.

import { reportingTo } from "../dom.js";
import { onChange, shownJobs } from "./editor.js";
import { openJobs } from "./opening.js";

const addressed = () => new URLSearchParams(location.hash.slice(1)).getAll("job");
const shownIds = () => shownJobs().flatMap(({ id }) => id ?? []);

export const addressOf = (ids) => `#${new URLSearchParams(ids.map((id) => ["job", id]))}`;

function showAddress() {
  const ids = shownIds();
  if (`${ids}` !== `${addressed()}`) history.replaceState(null, "", ids.length ? addressOf(ids) : location.pathname);
}

/** After a failure the address stays, so that a reload or a token can try it again. */
const visit = reportingTo("source-note", async () => {
  const ids = addressed();
  if (ids.length && `${ids}` !== `${shownIds()}`) await openJobs(ids);
  showAddress();
});

/** From now on the address and the scene follow each other. */
export function followAddress() {
  visit();
  window.addEventListener("hashchange", visit);
  onChange(showAddress);
}
