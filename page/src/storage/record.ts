// Keeps each identity's record of spent invitations and epsilon, by its public key.
import { type Answer, ask, refusal, type Watch } from "../module/ask";
import type { IdentityRecord, Sending } from "../module/requests";
import { database, transact } from "./database";

/** With no storage, a record lasts only as long as this tab. */
const unstored = new Map<string, IdentityRecord>();

export function emptyRecord(firstSeen: number | null): IdentityRecord {
  return { version: 1, firstSeen, spent: {}, epsilon: {} };
}

/** Stores `next` if the record is still `expected`, and gives the record that was there. */
async function replace(
  key: string,
  expected: IdentityRecord | undefined,
  next: IdentityRecord,
): Promise<IdentityRecord | undefined> {
  const open = await database();
  if (!open) {
    const found = unstored.get(key);
    if (isSame(found, expected)) unstored.set(key, { ...next, firstSeen: null });
    return found;
  }
  return transact<IdentityRecord | undefined>(open, "records", (store) => {
    const request = store.get(key);
    request.onsuccess = () => isSame(request.result, expected) && store.put(next, key);
    return request;
  });
}

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** An identity's record, which is begun now if this browser has none. */
export async function recordOf(key: string): Promise<IdentityRecord> {
  const fresh = emptyRecord(
    (await database().catch(unrecorded)) ? Math.floor(Date.now() / 1000) : null,
  );
  return (await replace(key, undefined, fresh).catch(unrecorded)) ?? fresh;
}

function unrecorded(cause: unknown): never {
  throw refusal(
    `this browser could not keep its record of what you have answered (${cause}), so no file was made`,
    "free some space on the disk and try again, or use the qprod command",
  );
}

/** A sender's step. Its files come out only once the record has been stored. */
export function sendRecorded(key: string, sending: Sending, watch: Watch): Promise<Answer<"send">> {
  const attempt = async (): Promise<Answer<"send">> => {
    const record = await recordOf(key);
    const sent = await ask("send", { ...sending, seat: { ...sending.seat, record } }, watch);
    // A page from a plain http server has no locks, so another tab may have been quicker.
    const found = await replace(key, record, sent.facts.record).catch(unrecorded);
    return isSame(found, record) ? sent : attempt();
  };
  if (!navigator.locks) return attempt();
  let hasBegun = false;
  const locked = navigator.locks.request(`qprod ${key}`, { signal: watch.signal }, () => {
    hasBegun = true;
    return attempt();
  });
  // A browser that blocks storage refuses locks too.
  return locked.catch((error) => (hasBegun ? Promise.reject(error) : attempt()));
}
