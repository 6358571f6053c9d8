// Copies of the sealed files that a sender has made, since they cannot be made again. Only its
// recipient can open each.
import type { Posted } from "../module/requests";
import { database, transact } from "./database";

const KEPT_MILLISECONDS = 30 * 24 * 3600 * 1000;

export interface Copy {
  version: 1;
  /** The sender's public key, and the job's fingerprint. */
  key: string;
  job: string;
  made: number;
  posted: Pick<Posted, "run" | "expires" | "files">;
  files: File[];
}

/** The copies that the browser has not stored, which last only as long as this tab. */
const unstored = new Set<Copy>();

export const isStored = (copy: Copy): boolean => !unstored.has(copy);

const nameOf = (copy: Copy): string => `${copy.key} ${copy.posted.run}`;

/** Resolves to whether the copy will outlast this tab. */
export async function keepCopy(copy: Copy): Promise<boolean> {
  unstored.add(copy);
  const open = await database().catch(() => null);
  if (!open) return false;
  const storing = transact(open, "copies", (store) => store.put(copy, nameOf(copy)));
  return storing.then(
    () => unstored.delete(copy),
    () => false,
  );
}

export async function forgetCopy(copy: Copy): Promise<void> {
  unstored.delete(copy);
  const open = await database();
  if (open) await transact(open, "copies", (store) => store.delete(nameOf(copy)));
}

/** Every copy that is not yet too old. The others are deleted. */
export async function copies(): Promise<Copy[]> {
  const isOld = (copy: Copy): boolean => Date.now() - copy.made > KEPT_MILLISECONDS;
  try {
    const open = await database();
    const all: Copy[] = open ? await transact(open, "copies", (store) => store.getAll()) : [];
    await Promise.all(all.filter(isOld).map(forgetCopy));
    return [...all.filter((copy) => copy.version === 1 && !isOld(copy)), ...unstored];
  } catch {
    return [...unstored];
  }
}
