// A data file's first rows, and the controls for how it is read.
import { useState } from "preact/hooks";
import { ofKind, useControl, useDesk } from "../desk";
import type { Asked, Entered, Form, Preview, Problem } from "../module/requests";
import { signature, useAnswer } from "../module/work";
import {
  asChoices,
  type Choices,
  type FormProps,
  Group,
  Option,
  Select,
  textIn,
  textsIn,
} from "./controls";
import { Rows, textColumns } from "./rows";

export const KIND_LABELS: Record<string, string> = {
  text: "Text, exactly as written",
  email: "E-mail address",
  phone: "Phone number",
  date: "Date",
  number: "Number",
  id: "Code, such as a postcode or a patient number",
  name: "Name",
};

interface FileChoiceProps {
  label: string;
  hint?: string;
  none: string;
  value?: File;
  onChange: (file?: File) => void;
}

export function FileChoice({ none, value, onChange, ...labelled }: FileChoiceProps) {
  const files = ofKind(useDesk().held, "data").map((own) => own.file);
  return (
    <Select
      {...labelled}
      choices={[["", none], ...asChoices(files.map((file) => file.name))]}
      value={value?.name ?? ""}
      onChange={(name) => onChange(files.find((file) => file.name === name))}
    />
  );
}

/** A choice among the data files. It goes by name, so that it outlasts adding a mended file again. */
export function useChosenFile(): [File | undefined, (file?: File) => void] {
  const [name, setName] = useState<string>();
  const chosen = ofKind(useDesk().held, "data").find((own) => own.file.name === name);
  return [chosen?.file, (file) => setName(file?.name)];
}

export function useForm(first: Form = {}): [Form, (changes: Form) => void, (form: Form) => void] {
  const [form, setForm] = useState(first);
  return [form, (changes) => setForm((earlier) => ({ ...earlier, ...changes })), setForm];
}

/** A file's first rows, under the header that the user has pointed to if the likeliest was wrong. */
export function usePreview(file: File | undefined, form: Form) {
  const { charset = "", delimiter = "", no_header = false, sheet = "" } = form;
  const reading = { charset, delimiter, no_header, sheet };
  const work = useAnswer("preview", file ? { input: { file, reading } } : null);
  const found = work.value?.details.input.file === file ? work.value?.facts : undefined;
  const header = found?.rows.findIndex((row) => signature(row) === form.header) ?? -1;
  const preview: Shown | undefined = found && {
    ...found,
    columns: found.rows[header] ?? found.columns,
    rows: found.rows.slice(header + 1),
    otherHeaders: found.rows,
  };
  return { work, preview };
}

type Shown = Preview & { otherHeaders: string[][] };

function OtherHeader({ form, onChange, preview }: ReadingProps) {
  const rows =
    preview?.otherHeaders.map((row): [string, string] => [
      signature(row),
      row.join(", ").slice(0, 60),
    ]) ?? [];
  const chosen = rows.find(([row]) => row === form.header)?.[0] ?? "";
  return (
    <Select
      label="Row with the columns’ names"
      hint="Choose another if the first rows are shown under the wrong one."
      choices={[["", "The likeliest"], ...rows]}
      value={chosen}
      onChange={(header) => onChange({ header })}
    />
  );
}

export function FirstRows({ file, preview }: { file: File; preview: Preview }) {
  return (
    <Rows
      caption={`The first rows of ${file.name}`}
      columns={textColumns(preview.columns)}
      rows={preview.rows}
    />
  );
}

export interface ReadingProps extends FormProps {
  preview?: Shown;
  asked?: Asked;
}

const columnChoices = (none: string, preview?: Preview): Choices => [
  ["", none],
  ...asChoices(preview?.columns.filter(Boolean) ?? []),
];

export const mayBeList = ({ asked, preview }: Pick<ReadingProps, "asked" | "preview">): boolean =>
  Boolean(asked?.mayBeList) && (preview?.columns.length ?? 0) <= 1;

function KeyColumns({ form, onChange, preview, asked }: ReadingProps) {
  const control = useControl("key");
  const kinds = asked?.keyKinds ?? [];
  const chosen = textsIn(form.key).filter((name) => kinds.length > 0 || name);
  // Where the job does not fix the number of columns, there is always room for one more.
  const parts = kinds.length > 0 ? kinds : [...chosen, ""].map(() => "");
  const none = mayBeList({ asked, preview })
    ? "None: each line of the file is one identifier"
    : "Choose a column";
  return (
    <Group label={control?.label ?? ""} hint={control?.hint}>
      {parts.map((kind, part) => (
        <Select
          key={part}
          label={part === 0 ? "Column of the identifier" : `Column ${part + 1} of the identifier`}
          hint={kind && `The job takes it as: ${KIND_LABELS[kind]}.`}
          choices={columnChoices(
            part === 0 ? none : kind ? "Choose a column" : "No further column",
            preview,
          )}
          value={chosen[part] ?? ""}
          onChange={(name) =>
            onChange({ key: parts.map((_, own) => (own === part ? name : (chosen[own] ?? ""))) })
          }
        />
      ))}
    </Group>
  );
}

function Renames({ form, onChange, preview, asked }: ReadingProps) {
  const [control, lines] = [useControl("rename"), textsIn(form.rename)];
  const isFor = (name: string) => (line: string) => line.startsWith(`${name}=`);
  if (!asked?.columns.length) return null;
  return (
    <Group label={control?.label ?? ""} hint={control?.hint}>
      <div class="side-by-side">
        {asked.columns.map((name) => (
          <Select
            key={name}
            label={`The job’s “${name}” is`}
            choices={columnChoices("The column of that name", preview)}
            value={lines.find(isFor(name))?.slice(name.length + 1) ?? ""}
            onChange={(own) => {
              const others = lines.filter((line) => !isFor(name)(line));
              onChange({ rename: own ? [...others, `${name}=${own}`] : others });
            }}
          />
        ))}
      </div>
    </Group>
  );
}

/** The control of a reading option. Those that name a column or a sheet offer the file's own. */
export function ReadingOption({ name, ...props }: ReadingProps & { name: string }) {
  const [control, { form, onChange, preview }] = [useControl(name), props];
  const select = (choices: Choices) => (
    <Select
      label={control?.label ?? ""}
      hint={control?.hint}
      choices={choices}
      value={textIn(form[name])}
      onChange={(value) => onChange({ [name]: value })}
    />
  );
  switch (name) {
    case "key":
      return <KeyColumns {...props} />;
    case "rename":
      return <Renames {...props} />;
    case "column":
    case "person":
      return select(columnChoices("None", preview));
    case "sheet":
      return preview?.sheets.length
        ? select([["", "The one that fits"], ...asChoices(preview.sheets)])
        : null;
    default:
      return <Option name={name} form={form} onChange={onChange} />;
  }
}

/** The options that a sender sets beside its first rows, and not among the rare ones. */
export const USUAL_READING = ["key", "column", "person", "sheet"];

export function RareReading({ isUniverse, ...props }: ReadingProps & { isUniverse?: boolean }) {
  const rare = useDesk().catalogue.controls.filter(
    ({ name, reads }) => (isUniverse ? reads === "files" : reads) && !USUAL_READING.includes(name),
  );
  return (
    <details>
      <summary>{isUniverse ? "More ways to read the list" : "More ways to read this file"}</summary>
      <OtherHeader {...props} />
      {rare.map(({ name }) => (
        <ReadingOption key={name} name={name} {...props} />
      ))}
    </details>
  );
}

/** The controls of the reading options that a problem names. A change counts once it is applied. */
export function SettleReading({ problem, ...props }: ReadingProps & { problem: Problem }) {
  const { controls } = useDesk().catalogue;
  const [changes, change] = useForm();
  const named = controls.filter(
    ({ name, reads }) => reads && problem.controls.some((own) => own.name === name),
  );
  const offers = named.flatMap(({ name, label, form }) =>
    problem.controls
      .filter((own) => own.name === name && own.value !== null)
      .map(({ value }) => {
        const isList = form === "lines" || name === "key";
        const entered: Entered = isList
          ? [...(name === "key" ? [] : textsIn(props.form[name])), String(value)]
          : (value ?? "");
        return {
          text: value === true ? label : `${label}: ${value}`,
          changes: { [name]: entered },
        };
      }),
  );
  const open = named.filter(({ name }) =>
    problem.controls.some((own) => own.name === name && own.value === null),
  );
  return (
    <>
      {open.map(({ name }) => (
        <ReadingOption
          key={name}
          name={name}
          {...props}
          form={{ ...props.form, ...changes }}
          onChange={change}
        />
      ))}
      <div class="buttons">
        {open.length > 0 && (
          <button type="button" onClick={() => props.onChange(changes)}>
            Apply
          </button>
        )}
        {offers.map(({ text, changes }) => (
          <button key={text} type="button" onClick={() => props.onChange(changes)}>
            {text}
          </button>
        ))}
      </div>
    </>
  );
}
