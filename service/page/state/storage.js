// What the browser keeps of the page: one record for each tab. A new tab begins with the latest.
// It is in IndexedDB, as a large board does not fit into localStorage.

const VERSION = 1;
const MOST_RECORDS = 10;
const PATIENCE = 10_000; // milliseconds, after which the page starts without its storage

const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function connect() {
  const tab = sessionStorage.getItem("tab") ?? crypto.getRandomValues(new Uint32Array(2)).join("-");
  sessionStorage.setItem("tab", tab);
  const opening = indexedDB.open("tiltdrain", VERSION);
  opening.onupgradeneeded = () => opening.result.createObjectStore("tabs").createIndex("time", "time");
  const database = await done(opening);
  const records = database.transaction("tabs", "readwrite").objectStore("tabs");
  const tabs = await done(records.index("time").getAllKeys());
  const record = await done(records.get(tabs.includes(tab) ? tab : (tabs.at(-1) ?? tab)));
  for (const old of tabs.slice(0, -MOST_RECORDS)) if (old !== tab) records.delete(old);
  return { tab, database, record };
}

const tooLate = new Promise((resolve) => setTimeout(resolve, PATIENCE, null));
const connection = await Promise.race([connect(), tooLate]).catch(() => null);

/** What `keep` was last given, if anything. Instances of classes come back as plain objects. */
export const kept = connection?.record?.content;

export async function keep(content) {
  const transaction = connection.database.transaction("tabs", "readwrite");
  transaction.objectStore("tabs").put({ time: Date.now(), content }, connection.tab);
  transaction.commit(); // at once, as the page may be closing
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
}
