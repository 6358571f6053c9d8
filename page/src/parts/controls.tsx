// Plain controls, each with a label and a hint.
import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";
import { useControl } from "../desk";
import type { Entered, Form, Line } from "../module/requests";

interface Labelled<T> {
  label: string;
  hint?: string;
  value: T;
  onChange: (value: T) => void;
}

type Linked = { id: string; "aria-describedby"?: string };

function Field(props: {
  label: string;
  hint?: string;
  children: (linked: Linked) => ComponentChildren;
}) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{props.label}</label>
      {props.hint && (
        <p class="hint" id={`${id}-hint`}>
          {props.hint}
        </p>
      )}
      {props.children({ id, "aria-describedby": props.hint ? `${id}-hint` : undefined })}
    </div>
  );
}

/** Browsers may send what is typed to a spelling service, and this page sends nothing. */
const PRIVATE = { spellcheck: false, autocomplete: "off", autocapitalize: "off" } as const;

export function Text(props: Labelled<string> & { isShort?: boolean; offers?: string[] }) {
  return (
    <Field label={props.label} hint={props.hint}>
      {(linked) => (
        <>
          <input
            {...linked}
            {...PRIVATE}
            type="text"
            class={props.isShort ? "short" : undefined}
            list={props.offers?.length ? `${linked.id}-offers` : undefined}
            value={props.value}
            onInput={(event) => props.onChange(event.currentTarget.value)}
          />
          {props.offers?.length ? (
            <datalist id={`${linked.id}-offers`}>
              {props.offers.map((offer) => (
                <option key={offer} value={offer} />
              ))}
            </datalist>
          ) : null}
        </>
      )}
    </Field>
  );
}

export function Lines({ label, hint, value, onChange }: Labelled<string[]>) {
  return (
    <Field label={label} hint={hint}>
      {(linked) => (
        <textarea
          {...linked}
          {...PRIVATE}
          rows={Math.min(8, Math.max(2, value.length))}
          value={value.join("\n")}
          onInput={(event) => onChange(event.currentTarget.value.split("\n"))}
        />
      )}
    </Field>
  );
}

/** Each choice is a value and its label. */
export type Choices = [string, string][];

export const asChoices = (values: string[]): Choices => values.map((own) => [own, own]);

export function Select(props: Labelled<string> & { choices: Choices }) {
  const isOffered = props.choices.some(([value]) => value === props.value);
  const choices = isOffered ? props.choices : [...props.choices, ...asChoices([props.value])];
  return (
    <Field label={props.label} hint={props.hint}>
      {(linked) => (
        <select
          {...linked}
          value={props.value}
          onChange={(event) => props.onChange(event.currentTarget.value)}
        >
          {choices.map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function Tick(props: Labelled<boolean> & { group?: string }) {
  const id = useId();
  return (
    <div class="tick">
      <input
        id={id}
        type={props.group ? "radio" : "checkbox"}
        name={props.group}
        checked={props.value}
        aria-describedby={props.hint ? `${id}-hint` : undefined}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      <div>
        <label for={id}>{props.label}</label>
        {props.hint && (
          <p class="hint" id={`${id}-hint`}>
            {props.hint}
          </p>
        )}
      </div>
    </div>
  );
}

export function Group(props: { label: string; hint?: string; children: ComponentChildren }) {
  return (
    <fieldset>
      <legend>{props.label}</legend>
      {props.hint && <p class="hint">{props.hint}</p>}
      {props.children}
    </fieldset>
  );
}

/** Each choice is a value, its label and its hint. */
export function OneOf(props: Labelled<string> & { choices: [string, string, string][] }) {
  const group = useId();
  return (
    <Group label={props.label} hint={props.hint}>
      {props.choices.map(([value, label, hint]) => (
        <Tick
          key={value}
          {...{ group, label, hint }}
          value={value === props.value}
          onChange={() => props.onChange(value)}
        />
      ))}
    </Group>
  );
}

export function SomeOf(props: Labelled<string[]> & { choices: Choices }) {
  const values = props.choices.map(([value]) => value);
  const set = (value: string, isOn: boolean): void =>
    props.onChange(values.filter((own) => (own === value ? isOn : props.value.includes(own))));
  return (
    <Group label={props.label} hint={props.hint}>
      {props.choices.map(([value, label]) => (
        <Tick
          key={value}
          label={label}
          value={props.value.includes(value)}
          onChange={(isOn) => set(value, isOn)}
        />
      ))}
    </Group>
  );
}

interface ListProps<T> extends Labelled<T[]> {
  /** What one entry is called, on the buttons that add and remove one. */
  noun: string;
  blank: T;
  most?: number;
  children: (entry: T, onChange: (entry: T) => void) => ComponentChildren;
}

export function List<T>({
  label,
  hint,
  value,
  onChange,
  noun,
  blank,
  most,
  children,
}: ListProps<T>) {
  const id = useId();
  // The focus follows the change, since the button that was pressed may be gone.
  const change = (entries: T[], focused: string): void => {
    onChange(entries);
    requestAnimationFrame(() =>
      document.getElementById(id)?.querySelector<HTMLElement>(focused)?.focus(),
    );
  };
  return (
    <Group label={label} hint={hint}>
      <div id={id}>
        {value.map((entry, index) => (
          <fieldset key={index} class="entry" aria-label={`${noun} ${index + 1}`}>
            {children(entry, (changed) => onChange(value.with(index, changed)))}
            <button
              type="button"
              class="quiet"
              onClick={() => change(value.toSpliced(index, 1), ":scope > button")}
            >
              Remove this {noun}
            </button>
          </fieldset>
        ))}
        {value.length !== most && (
          <button
            type="button"
            onClick={() =>
              change([...value, blank], ":scope > fieldset:last-of-type :is(select, input)")
            }
          >
            Add a {noun}
          </button>
        )}
      </div>
    </Group>
  );
}

export const linesIn = (value?: Entered): Line[] => (Array.isArray(value) ? value : []);
export const textsIn = (value?: Entered): string[] => linesIn(value).map(String);
export const textIn = (value?: Entered): string => (typeof value === "string" ? value : "");

export interface FormProps {
  form: Form;
  onChange: (changes: Form) => void;
}

/** The control that suits an option's kind. */
export function Option({ name, form, onChange }: FormProps & { name: string }) {
  const control = useControl(name);
  if (!control) return null;
  const shared = {
    label: control.label,
    hint: control.hint,
    onChange: (value: Entered) => onChange({ [name]: value }),
  };
  switch (control.form) {
    case "switch":
      return <Tick {...shared} value={form[name] === true} />;
    case "choice":
      return (
        <Select
          {...shared}
          value={textIn(form[name])}
          choices={[["", "Not stated"], ...asChoices(control.choices)]}
        />
      );
    case "lines":
      return <Lines {...shared} value={textsIn(form[name])} />;
    default:
      return <Text {...shared} value={textIn(form[name])} isShort={control.form === "number"} />;
  }
}
