// The browser's own storage. Every local file shares it, so it never gets a secret.

export type Store = "records" | "copies";

let opening: Promise<IDBDatabase | null> | undefined;

/** Any other failure may pass, and the stored record would then lack what was done meanwhile. */
function isForbidden(error: unknown): boolean {
  return !("indexedDB" in globalThis) || /SecurityError|denied permission/.test(String(error));
}

/** The database, or null in a browser that allows none. */
export function database(): Promise<IDBDatabase | null> {
  opening ??= new Promise<IDBDatabase>((resolve, reject) => {
    const request = indexedDB.open("qprod");
    request.onupgradeneeded = () => {
      for (const store of ["records", "copies"]) request.result.createObjectStore(store);
    };
    request.onsuccess = () => {
      // Clearing the browser's data closes the database.
      request.result.onclose = () => {
        opening = undefined;
      };
      resolve(request.result);
    };
    request.onerror = () => reject(request.error);
  }).catch((error) => {
    if (isForbidden(error)) return null;
    opening = undefined;
    throw error;
  });
  return opening;
}

/** Makes one request in a transaction, and gives its result once all has reached the disk. */
export function transact<T>(
  open: IDBDatabase,
  store: Store,
  request: (store: IDBObjectStore) => IDBRequest<T>,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const transaction = open.transaction(store, "readwrite", { durability: "strict" });
    const made = request(transaction.objectStore(store));
    transaction.oncomplete = () => resolve(made.result);
    transaction.onabort = () => reject(transaction.error);
  });
}
