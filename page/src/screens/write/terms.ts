// The columns that a job names, as the form holds them and as its options spell them.
import type { Line } from "../../module/requests";

export interface Term {
  /** The sender's place, so that renaming a party changes no term. */
  owner: number;
  column: string;
  values: string[];
  /** For a fit: a total of the person's rows, in place of the column itself. */
  total: "" | "sum" | "rows" | "any";
  /** For a sum: the other sender's column by which it is multiplied. */
  times: string;
}

export const BLANK_TERM: Term = { owner: 0, column: "", values: [], total: "", times: "" };

export function lineOf({ owner, column, values, total, times }: Term, names: string[]): Line {
  if (total === "rows" || total === "any") return `${total}(${names[owner]})`;
  if (!column.trim()) return "";
  const own = `${names[owner]}.${column.trim()}`;
  if (total) return `${total}(${own})`;
  return times.trim() ? `${own}*${names[1 - owner]}.${times.trim()}` : { column: own, values };
}

export function termOf(line: Line, names: string[]): Term {
  const { column: text, values } = typeof line === "string" ? { column: line, values: [] } : line;
  const [, total = "", inside = text] = text.match(/^(sum|rows|any)\((.*)\)$/) ?? [];
  const fitting = names.filter((name) => inside === name || inside.startsWith(`${name}.`));
  const [name = ""] = fitting.toSorted((a, b) => b.length - a.length);
  const owner = Math.max(0, names.indexOf(name));
  const parts = inside
    .slice(name.length + 1)
    .split(new RegExp(`\\*\\s*(?=${names[1 - owner]}\\.)`));
  const times = parts[1]?.slice(`${names[1 - owner]}.`.length) ?? "";
  return { owner, column: parts[0] ?? "", values, total: total as Term["total"], times };
}

export interface Rule {
  /** How many of the columns must agree, or nothing for all. */
  least: string;
  columns: { name: string; kind: string }[];
}

export function textOf({ least, columns }: Rule): string {
  const named = columns.filter(({ name }) => name.trim());
  const list = named
    .map(({ name, kind }) =>
      kind || name.includes(":") ? `${name.trim()}:${kind || "text"}` : name.trim(),
    )
    .join(",");
  return least && list ? `${least} of ${list}` : list;
}

export function ruleOf(text: string): Rule {
  const [, least = "", list = text] = text.match(/^\s*(\d+)\s*of (.*)$/i) ?? [];
  const columns = list.split(",").map((mention) => {
    const [, name = mention, kind = ""] = mention.match(/^(.*):(.*)$/) ?? [];
    return { name: name.trim(), kind: kind.trim() };
  });
  return { least, columns };
}
