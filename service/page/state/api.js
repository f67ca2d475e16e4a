// The page's side of the HTTP interface.

// A token arrives after the # of the address, which no request carries, and is then taken off the screen.
function takeToken() {
  const address = new URLSearchParams(location.hash.slice(1));
  if (!address.get("token")) return;
  sessionStorage.setItem("token", address.get("token"));
  address.delete("token");
  history.replaceState(null, "", `${address}` ? `#${address}` : location.pathname);
}
takeToken();
window.addEventListener("hashchange", takeToken);

const UNREACHABLE = "the server does not answer; is tiltdrain serve still running?";
const NO_TOKEN = "this server needs its token: open the page as /#token=THE-TOKEN";
const LONGEST_NAME = 200;
const RETRY_AFTER = 1000; // milliseconds

export const CUT_OFF = "The server does not answer. The job goes on when tiltdrain serve runs again.";

/** A response that succeeded, or an error with the server's own words and its `status`. */
export async function request(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = { ...options.headers, ...(token ? { Authorization: `Bearer ${token}` } : {}) };
  const response = await fetch(`api/${path}`, { ...options, headers }).catch(() => {
    throw new Error(UNREACHABLE);
  });
  if (response.ok) return response;
  const { status } = response;
  const { detail } = status === 401 ? { detail: NO_TOKEN } : await response.json().catch(() => ({}));
  throw Object.assign(new Error(detail ?? `the server answered with status ${status}`), { status });
}

export const requestJson = async (path, options) => (await request(path, options)).json();

/** Post a form, given as pairs of name and value. */
export function upload(path, fields) {
  const body = new FormData();
  for (const [name, value] of fields) body.append(name, value);
  return requestJson(path, { method: "POST", body });
}

export function post(path, data) {
  const headers = { "Content-Type": "application/json" };
  return requestJson(path, { method: "POST", headers, body: JSON.stringify(data) });
}

/** On the page a job also has its `input`: the request that made it. */
export async function submit(given) {
  const input = { ...given, name: [...given.name].slice(0, LONGEST_NAME).join("") };
  return { ...(await post("jobs", input)), input };
}

export async function fetchJob(id) {
  if (!/^\w+$/.test(id)) throw new Error("this is no job's address");
  const [job, input] = await Promise.all([requestJson(`jobs/${id}`), requestJson(`jobs/${id}/input`)]);
  return { ...job, input };
}

export const cancel = (id) => request(`jobs/${id}`, { method: "DELETE" });

export const isOver = (job) => !["queued", "running"].includes(job.state);

/** EventSource cannot send a token, so the stream is read here. It just ends if the server is not there. */
async function* events(id, signal) {
  const response = await request(`jobs/${id}/events`, { signal }).catch((error) => {
    if (error.status && error.status < 500) throw error;
  });
  if (!response) return;
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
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

/** The jobs that one panel follows. They belong to the server, and run on when the page is closed. */
export class Jobs {
  #followed = new Map();
  #onOutage;

  /** Whether the server has gone away. Once it is back, it runs the jobs again, and they are followed on. */
  cutOff = false;

  constructor(onOutage = () => {}) {
    this.#onOutage = onOutage;
  }

  get busy() {
    return this.#followed.size > 0;
  }

  /** Follow a job, or the promise of one, to its end. It throws if the job fails, and an AbortError if it is left. */
  async follow(submitted, onUpdate = () => {}) {
    const following = new AbortController();
    this.#followed.set(following, submitted);
    try {
      const { id, input } = await submitted;
      for (;;) {
        for await (const news of events(id, following.signal)) {
          following.signal.throwIfAborted();
          const job = { ...news, input };
          this.cutOff = false;
          if (isOver(job)) this.#followed.delete(following);
          onUpdate(job);
          if (job.state === "failed") throw new Error(job.error);
          if (isOver(job)) return job;
        }
        following.signal.throwIfAborted();
        this.cutOff = true;
        this.#onOutage();
        await new Promise((resume) => setTimeout(resume, RETRY_AFTER));
      }
    } finally {
      this.#followed.delete(following);
    }
  }

  /** Cancel the jobs; each still reports the best that it has. */
  stop() {
    // Whatever goes wrong here also shows in `follow`.
    const cancelled = async (submitted) => cancel((await submitted).id);
    for (const submitted of this.#followed.values()) cancelled(submitted).catch(() => {});
  }

  /** Stop following the jobs, and let them run. */
  leave() {
    for (const following of this.#followed.keys()) following.abort();
    this.#followed.clear();
    this.cutOff = false;
  }

  /** Cancel the jobs because their answers no longer fit the board. */
  abandon() {
    this.stop();
    this.leave();
  }
}
