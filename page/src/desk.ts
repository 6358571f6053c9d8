// The files that the user has added, which every screen shares. They stay in this tab alone.
import { createContext } from "preact";
import { useContext, useState } from "preact/hooks";
import { ask, problemOf } from "./module/ask";
import type { Catalogue, Control, Keys, Problem, Sorted } from "./module/requests";
import { recordOf } from "./storage/record";

export interface Held extends Partial<Keys> {
  file: File;
  kind: Sorted["kind"] | "unusable";
  problem?: Problem;
}

export interface Desk {
  catalogue: Catalogue;
  held: Held[];
  add: (files: File[]) => Promise<Held[]>;
  remove: (file: File) => void;
}

export const DeskContext = createContext<Desk>(undefined as never);

export const useDesk = (): Desk => useContext(DeskContext);

export function useControl(name: string): Control | undefined {
  return useDesk().catalogue.controls.find((control) => control.name === name);
}

export const ofKind = (held: Held[], kind: Held["kind"]): Held[] =>
  held.filter((own) => own.kind === kind);

async function sorted(file: File): Promise<Held> {
  try {
    const { facts } = await ask("sort", { file });
    // The record must begin when the identity is first seen. A failure shows at the step that needs it.
    if (facts.kind === "identity") await recordOf(facts.key).catch(() => {});
    return { file, ...facts };
  } catch (error) {
    return { file, kind: "unusable", problem: problemOf(error) };
  }
}

export function useNewDesk(catalogue: Catalogue): Desk {
  const [held, setHeld] = useState<Held[]>([]);
  const add = async (files: File[]): Promise<Held[]> => {
    const added: Held[] = [];
    for (const file of files) added.push(await sorted(file));
    // A file that is added again, perhaps mended, takes the place of the earlier one.
    const stays = (own: Held): boolean => files.every((file) => file.name !== own.file.name);
    setHeld((earlier) => [...earlier.filter(stays), ...added]);
    return added;
  };
  const remove = (file: File): void => setHeld((all) => all.filter((own) => own.file !== file));
  return { catalogue, held, add, remove };
}

const ENDINGS = { secret: "-SECRET-never-send.key", public: "-public-send-this.txt" };

export const fileNameFor = (owner: string, half: keyof typeof ENDINGS): string =>
  owner + ENDINGS[half];

/** Whose key a file holds, going by its name. */
export const ownerOf = (file: File): string =>
  file.name.replace(/-(SECRET-never-send|public-send-this).*$|\.\w+$/, "");
