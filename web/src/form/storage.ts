import type { Draft } from "./draft";

// IndexedDB, because a nation's ids do not fit in localStorage.
const DATABASE = "smallarea";
const STORE = "drafts";
/** Raise it with any change to `Draft` that a stored one would not fit. */
const SHAPE = 1;
/** These may be long, so each is stored apart and only when it changes. */
const AREAS = ["study_area", "comparison_area"] as const;

/** The drafts of this tab, which outlive the page even where nothing can be stored. */
const inMemory = new Map<string, Draft>();
/** What the store is known to hold. */
const stored = new Map<string, Draft>();

// Once another tab has stored a user's draft, the one in this tab's memory is the older.
const otherTabs = new BroadcastChannel(STORE);
otherTabs.onmessage = ({ data: user }: MessageEvent<string>) => {
  inMemory.delete(user);
  stored.delete(user);
};

let connection: IDBDatabase | undefined;

const resultOf = <T>(request: IDBRequest<T>) =>
  new Promise<T>((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function connect() {
  const opening = indexedDB.open(DATABASE);
  opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
  const opened = await resultOf(opening);
  opened.onclose = opened.onversionchange = () => {
    opened.close();
    connection = undefined;
  };
  return (connection = opened);
}

export interface Recalled {
  draft?: Draft;
  /** There was one, but not in a shape that this version knows. */
  outdated?: boolean;
}

export async function recall(user: string): Promise<Recalled> {
  if (inMemory.has(user)) return { draft: inMemory.get(user) };
  try {
    const store = (connection ?? (await connect())).transaction(STORE).objectStore(STORE);
    const parts = ["draft", ...AREAS].map((part) => resultOf(store.get([user, part])));
    const [head, study_area, comparison_area] = await Promise.all(parts);
    if (head === undefined) return {};
    if (head?.shape !== SHAPE || !head.draft?.investigations?.length) return { outdated: true };
    return { draft: { ...head.draft, study_area, comparison_area } };
  } catch {
    // The first attempt to keep the draft will say that it cannot be kept.
    return {};
  }
}

/** Resolves to whether the draft will survive a reload. */
export async function keep(user: string, draft: Draft): Promise<boolean> {
  inMemory.set(user, draft);
  try {
    const transaction = (connection ?? (await connect())).transaction(STORE, "readwrite");
    const store = transaction.objectStore(STORE);
    const before = stored.get(user);
    stored.set(user, draft);
    for (const part of AREAS) {
      if (!before || before[part] !== draft[part]) store.put(draft[part], [user, part]);
    }
    const head = { ...draft, study_area: null, comparison_area: null };
    store.put({ shape: SHAPE, draft: head }, [user, "draft"]);
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = reject;
      transaction.commit();
    });
    otherTabs.postMessage(user);
    return true;
  } catch {
    stored.delete(user);
    return false;
  }
}
