// What the Rust module is asked, and what it replies. `crates/qprod-page` has the other side.

/** One line of a list, or a column with the values that it may have. */
export type Line = string | { column: string; values: string[] };
export type Entered = boolean | string | Line[];
export type Form = Record<string, Entered>;

export interface Problem {
  place: string;
  cause: string;
  remedy: string;
  /** The options that may settle it, each with any value that is advised. */
  controls: { name: string; value: string | boolean | null }[];
}

export interface Control {
  name: string;
  label: string;
  hint: string;
  form: "switch" | "choice" | "number" | "text" | "lines";
  choices: string[];
  /** For an option of a job: the jobs that can have it. */
  jobs?: string[];
  /** For an option of reading: whether it is for a sender's input alone, or for a universe too. */
  reads?: "inputs" | "files";
}

export interface Catalogue {
  version: string;
  controls: Control[];
  kinds: string[];
}

export interface Noted {
  notes: string[];
  warnings: Problem[];
}

export interface Keys {
  key: string;
  longKey: string;
}

export type Sorted = { kind: "sealed" | "job" | "data" } | ({ kind: "identity" | "public" } & Keys);

export interface Input {
  file: File;
  reading: Form;
}

export interface Preview extends Noted {
  sheets: string[];
  sheet: string | null;
  columns: string[];
  rows: string[][];
}

/** What a job asks of one sender's file. */
export interface Asked {
  columns: string[];
  /** The kind of each column of the key, or null if the sender chooses no key. */
  keyKinds: string[] | null;
  mayBeList: boolean;
  takesColumn: boolean;
  hasRecords: boolean;
}

export interface Party extends Keys {
  name: string;
  role: "sender" | "reader" | "receiver" | "combiner";
  asked: Asked | null;
}

export interface Job extends Noted {
  job: string;
  question: string;
  fingerprint: string;
  parties: Party[];
  learns: string[];
  cautions: Problem[];
  sizes: string | null;
  savings: { text: string; options: Form }[];
  options: Form;
  hasUniverse: boolean;
  hasNoise: boolean;
  /** The job file, for a draft that has every party's key. */
  text?: string;
}

export interface JobFiles {
  file: File;
  universe: Input | null;
}

/** What this browser remembers of one identity. */
export interface IdentityRecord {
  version: number;
  firstSeen: number | null;
  spent: Record<string, string>;
  epsilon: Record<string, string>;
}

export interface Seat {
  job: JobFiles;
  identity: File;
  mail: File[];
  record: IdentityRecord;
}

export interface Letter {
  kind?: "invitation" | "message" | "result";
  sender?: number;
  started?: string;
  problem?: Problem;
}

export interface Survey {
  me: number;
  files: Letter[];
  invitation: {
    expires?: string;
    started?: string;
    isDoubtful?: boolean;
    problem?: Problem;
  } | null;
}

export interface Sending {
  seat: Seat;
  input: Input;
  budget: string;
  isConfirmed: boolean;
}

export interface Checked extends Noted {
  summary: string;
  listings: { title: string; rows: [string, string][] }[];
  sending: string[];
}

export interface Posted extends Noted {
  run: string;
  expires?: string;
  files: { to: number; name: string; size: string }[];
  learned: string[];
}

export interface Result extends Noted {
  run: string;
  columns: { heading: string; isText: boolean }[];
  rows: string[][];
  rowCount: number;
  /** Markup, in which the module has escaped all that users wrote. */
  charts?: string;
  findings: string[];
  learned: string[];
}

export interface Requests {
  catalogue: object;
  explain: { field: string; a: string; b: string };
  keygen: object;
  sort: { file: File };
  preview: { input: Input };
  values: { input: Input; column: string };
  draft: {
    job: string;
    options: Form;
    parties: { name: string; key: string }[];
    universe: Input | null;
  };
  describe: { job: JobFiles };
  survey: Seat;
  check: Sending;
  send: Sending;
  combine: Seat;
  receive: { seat: Seat; ending: string; sharedKeys: boolean; rowNumbers: boolean };
}

export interface Replies extends Record<keyof Requests, unknown> {
  catalogue: Catalogue;
  explain: string;
  keygen: Keys & { secret: string };
  sort: Sorted;
  preview: Preview;
  values: string[];
  draft: Job;
  describe: Job;
  survey: Survey;
  check: Checked;
  send: Posted & { record: IdentityRecord };
  combine: Posted;
  receive: Result;
}
