// A job while it is being written, and the options that it comes to.
import type { Catalogue, Form, Job, Line } from "../../module/requests";
import { linesIn, textIn, textsIn } from "../../parts/controls";
import { BLANK_TERM, lineOf, type Rule, ruleOf, type Term, termOf, textOf } from "./terms";

/** The jobs that the form can write, each with its label and its hint. */
export const JOBS: [string, string, string][] = [
  [
    "intersect",
    "Which people do we share?",
    "The result lists the identifiers that both files have, or only counts them.",
  ],
  [
    "table",
    "How many of them, and how much, in each group?",
    "The result is a table of counts, sums and averages over the shared people.",
  ],
  [
    "regress",
    "Do some columns predict another?",
    "The result is a straight-line fit over the shared people.",
  ],
  [
    "link",
    "Which of our records belong together?",
    "The result has chosen columns of both files for each linked person. The third party sees it.",
  ],
];

export const TERM_OPTIONS = [
  "by",
  "sum",
  "mean",
  "y",
  "x",
  "take",
  "disclose",
  "first",
  "last",
] as const;
export const SENDER_OPTIONS = ["result_to", "keep", "rows"] as const;
export type TermOption = (typeof TERM_OPTIONS)[number];
export type SenderOption = (typeof SENDER_OPTIONS)[number];

export interface Plan {
  job: string;
  /** The senders, and then the third party. A key is empty while it has yet to come. */
  parties: { name: string; key: string }[];
  isByRules: boolean;
  rules: Rule[];
  keyKinds: string[];
  terms: Partial<Record<TermOption, Term[]>>;
  /** For each option that names senders: their places. */
  senders: Partial<Record<SenderOption, string[]>>;
  /** Every other option. */
  form: Form;
}

export const BLANK_RULE: Rule = { least: "", columns: [{ name: "", kind: "" }] };

/** A new job proposes that the third party sees no result, and that small counts are hidden. */
export const FIRST_PLAN: Plan = {
  job: "table",
  parties: [0, 1, 2].map(() => ({ name: "", key: "" })),
  isByRules: false,
  rules: [BLANK_RULE],
  keyKinds: ["text"],
  terms: { y: [BLANK_TERM], x: [{ ...BLANK_TERM, owner: 1 }], take: [BLANK_TERM] },
  senders: { result_to: ["0"] },
  form: { min_count: "10" },
};

/** Only an intersection can have more than two senders. */
export function partiesOf({ job, parties }: Plan): Plan["parties"] {
  const all = job === "intersect" ? parties : parties.toSpliced(2, parties.length - 3);
  const unnamed = (index: number): string =>
    index === all.length - 1 ? "third_party" : `sender${index + 1}`;
  return all.map(({ name, key }, index) => ({ name: name.trim() || unnamed(index), key }));
}

export const sendersOf = (plan: Plan): string[] =>
  partiesOf(plan)
    .slice(0, -1)
    .map(({ name }) => name);

export const usesRules = ({ job, isByRules }: Plan): boolean =>
  job === "link" || (isByRules && job !== "intersect");

/** The `plan` with `changes` that may take senders away. A result that went to a sender still does. */
export function changed(plan: Plan, changes: Partial<Plan>): Plan {
  const next = { ...plan, ...changes };
  if (next.job === plan.job && next.parties.length >= plan.parties.length) return next;
  const senders = next.parties.slice(0, sendersOf(next).length);
  const moved = (place: string): number =>
    senders.indexOf(plan.parties[Number(place)] ?? { name: "", key: "" });
  const earlier = plan.senders.result_to ?? [];
  const readers = earlier
    .map(moved)
    .filter((place) => place >= 0)
    .map(String);
  const isLost = earlier.length > 0 && readers.length === 0;
  return { ...next, senders: { ...next.senders, result_to: isLost ? ["0"] : readers } };
}

/** The options of the chosen job. What was typed for another kind of job is kept, and left out. */
export function optionsOf(plan: Plan, { controls }: Catalogue): Form {
  const [names, all] = [sendersOf(plan), { ...plan.form }];
  for (const [name, terms] of Object.entries(plan.terms)) {
    all[name] = terms.map((term) => lineOf(term, names));
  }
  for (const [name, places] of Object.entries(plan.senders)) {
    all[name] = places.flatMap((place) => names[Number(place)] ?? []);
  }
  if (usesRules(plan)) all.match = plan.rules.map(textOf);
  else if (plan.keyKinds.join() !== "text") all.key_kind = plan.keyKinds;
  if (all.count === true) all.take = [];
  const suits = (name: string): boolean =>
    controls.find((own) => own.name === name)?.jobs?.includes(plan.job) ?? true;
  return Object.fromEntries(Object.entries(all).filter(([name]) => suits(name)));
}

/** The `plan` with these options in place of its own. */
export function withOptions(plan: Plan, options: Form): Plan {
  const [names, next] = [sendersOf(plan), structuredClone(plan)];
  for (const [name, value] of Object.entries(options)) {
    const lines: Line[] = typeof value === "string" ? [value] : linesIn(value);
    if (isOneOf(TERM_OPTIONS, name)) next.terms[name] = lines.map((line) => termOf(line, names));
    else if (isOneOf(SENDER_OPTIONS, name))
      next.senders[name] = textsIn(value).map((own) => String(names.indexOf(own)));
    else if (name === "match")
      Object.assign(next, { isByRules: true, rules: textsIn(value).map(ruleOf) });
    else if (name === "key_kind") next.keyKinds = textIn(value).split(",");
    else next.form[name] = value;
  }
  return next;
}

export function isOneOf<T extends string>(names: readonly T[], name: string): name is T {
  return (names as readonly string[]).includes(name);
}

export function planOf({ job, parties, options }: Job): Plan {
  const named = parties.map(({ name, longKey }) => ({ name, key: longKey }));
  return withOptions({ ...FIRST_PLAN, job, parties: named, senders: {}, form: {} }, options);
}
