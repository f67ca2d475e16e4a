// The page's side of the HTTP interface.

// A token arrives after the # of the address, which no request carries, and is then taken off the screen.
function takeToken() {
  const given = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!given) return;
  sessionStorage.setItem("token", given);
  history.replaceState(null, "", location.pathname);
}
takeToken();
window.addEventListener("hashchange", takeToken);

const UNREACHABLE = "the server does not answer; is tiltdrain serve still running?";

/** A response that succeeded, or an error with the server's own words. */
export async function request(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = { ...options.headers, ...(token ? { Authorization: `Bearer ${token}` } : {}) };
  const response = await fetch(`api/${path}`, { ...options, headers }).catch(() => {
    throw new Error(UNREACHABLE);
  });
  if (response.ok) return response;
  if (response.status === 401) throw new Error("this server needs its token: open the page as /#token=THE-TOKEN");
  const { detail } = await response.json().catch(() => ({}));
  throw new Error(detail ?? `the server answered with status ${response.status}`);
}

export const requestJson = async (path, options) => (await request(path, options)).json();

/** Post a file with other form fields. */
export function upload(path, fields) {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) body.append(name, value);
  return requestJson(path, { method: "POST", body });
}

export function submit(job) {
  const headers = { "Content-Type": "application/json" };
  return requestJson("jobs", { method: "POST", headers, body: JSON.stringify(job) });
}

export const isOver = (job) => !["queued", "running"].includes(job.state);

/** EventSource cannot send a token, so the stream is read here. */
async function* events(id) {
  const reader = (await request(`jobs/${id}/events`)).body.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  for (;;) {
    const { value, done } = await reader.read().catch(() => ({ done: true }));
    if (done) return;
    unread += value;
    if (!value.includes("\n")) continue;
    const lines = unread.split("\n");
    unread = lines.pop();
    for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice(5));
  }
}

/** The jobs of one panel, which can be stopped together. */
export class Jobs {
  #active = new Set();

  constructor() {
    window.addEventListener("pagehide", () => this.abandon());
  }

  get busy() {
    return this.#active.size > 0;
  }

  /** Follow a submitted job to its end. It throws if the job fails, and an AbortError if it is abandoned. */
  async follow(submitted, onUpdate = () => {}) {
    this.#active.add(submitted);
    try {
      for await (const job of events((await submitted).id)) {
        if (!this.#active.has(submitted)) throw new DOMException("abandoned", "AbortError");
        if (isOver(job)) this.#active.delete(submitted);
        onUpdate(job);
        if (job.state === "failed") throw new Error(job.error);
        if (isOver(job)) return job;
      }
      throw new Error(UNREACHABLE);
    } finally {
      this.#active.delete(submitted);
    }
  }

  /** Cancel the jobs; each still reports the best that it has. */
  stop() {
    for (const submitted of this.#active) {
      // Whatever goes wrong here also ends `follow`, which reports it.
      submitted.then(({ id }) => request(`jobs/${id}`, { method: "DELETE", keepalive: true })).catch(() => {});
    }
  }

  /** Cancel the jobs because their answers no longer fit the board. */
  abandon() {
    this.stop();
    this.#active.clear();
  }
}
