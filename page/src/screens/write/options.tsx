// The control of each option of a job.

import { useControl, useDesk } from "../../desk";
import { ask } from "../../module/ask";
import type { Input } from "../../module/requests";
import { useWork } from "../../module/work";
import {
  type Choices,
  Group,
  Lines,
  List,
  Option,
  Select,
  SomeOf,
  Text,
} from "../../parts/controls";
import { KIND_LABELS } from "../../parts/data";
import { Status } from "../../parts/problem";
import {
  BLANK_RULE,
  isOneOf,
  type Plan,
  SENDER_OPTIONS,
  sendersOf,
  TERM_OPTIONS,
  type TermOption,
} from "./plan";
import { BLANK_TERM, type Term } from "./terms";

/** The writer's own data file, whose columns and values are offered. */
export interface OwnData {
  owner: number;
  input: Input;
  columns: string[];
}

export interface PlanProps {
  plan: Plan;
  onChange: (changes: Partial<Plan>) => void;
  own?: OwnData;
}

const TOTALS: Choices = [
  ["", "A column’s value"],
  ["sum", "A column’s total for the person"],
  ["rows", "The person’s number of rows"],
  ["any", "Whether the person is in the file"],
];

const senderChoices = (plan: Plan): Choices =>
  sendersOf(plan).map((name, place) => [String(place), name]);

interface TermProps extends Omit<PlanProps, "onChange"> {
  option: TermOption;
  term: Term;
  onChange: (term: Term) => void;
}

function Values({ option, term, onChange, own }: TermProps) {
  const reading = useWork<void>();
  const fill = (input: Input): void =>
    reading.start(async (watch) => {
      const { facts } = await ask("values", { input, column: term.column }, watch);
      onChange({ ...term, values: facts });
    });
  const label =
    option === "by" ? "Its values, one on each line" : "Its labels, if it is not a number";
  return (
    <div class="whole-row">
      <Lines
        label={label}
        value={term.values}
        onChange={(values) => onChange({ ...term, values })}
      />
      {own?.owner === term.owner && own.columns.includes(term.column) && (
        <p>
          <button type="button" onClick={() => fill(own.input)}>
            Fill in from my file
          </button>{" "}
          <span class="hint">Every party will see this list.</span>
        </p>
      )}
      <Status work={reading} doing="Reading your file" />
    </div>
  );
}

function TermFields(props: TermProps) {
  const { option, term, onChange, plan, own } = props;
  const offers = (owner: number): string[] => (own?.owner === owner ? own.columns : []);
  const hasColumn = term.total !== "rows" && term.total !== "any";
  return (
    <>
      <Select
        label="Whose"
        choices={senderChoices(plan)}
        value={String(term.owner)}
        onChange={(owner) => onChange({ ...term, owner: Number(owner) })}
      />
      {(option === "x" || option === "y") && (
        <Select
          label="What"
          choices={TOTALS}
          value={term.total}
          onChange={(total) => onChange({ ...term, total: total as Term["total"] })}
        />
      )}
      {hasColumn && (
        <Text
          label="Column"
          offers={offers(term.owner)}
          value={term.column}
          onChange={(column) => onChange({ ...term, column })}
        />
      )}
      {option === "sum" && (
        <Text
          label={`Times a column of ${sendersOf(plan)[1 - term.owner]}, if any`}
          offers={offers(1 - term.owner)}
          value={term.times}
          onChange={(times) => onChange({ ...term, times })}
        />
      )}
      {(option === "by" || (option === "x" && !term.total)) && <Values {...props} />}
    </>
  );
}

function useKindChoices(): Choices {
  return useDesk().catalogue.kinds.map((kind) => [kind, KIND_LABELS[kind] ?? kind]);
}

function Rules({ plan, onChange, own }: PlanProps) {
  const [control, kinds] = [useControl("match"), useKindChoices()];
  // A kind that is given at any mention of a column holds for all of them.
  const mentions = plan.rules.flatMap((rule) => rule.columns);
  const kindOf = (name: string): string =>
    mentions.find((own) => own.kind && own.name.toLowerCase() === name.toLowerCase())?.kind ??
    "text";
  return (
    <List
      label={control?.label ?? ""}
      hint={control?.hint}
      noun="rule"
      blank={BLANK_RULE}
      value={plan.rules}
      onChange={(rules) => onChange({ rules })}
    >
      {(rule, setRule) => (
        <div class="whole-row">
          <List
            label="Columns that both files have"
            noun="column"
            blank={{ name: "", kind: "" }}
            value={rule.columns}
            onChange={(columns) => setRule({ ...rule, columns })}
          >
            {(column, setColumn) => (
              <>
                <Text
                  label="Column"
                  offers={own?.columns}
                  value={column.name}
                  onChange={(name) => setColumn({ ...column, name })}
                />
                <Select
                  label="It holds"
                  choices={kinds}
                  value={column.kind || kindOf(column.name)}
                  onChange={(kind) => setColumn({ ...column, kind })}
                />
              </>
            )}
          </List>
          <Select
            label="How many of them must agree"
            choices={[
              ["", "All"],
              ...rule.columns
                .slice(1)
                .map((_, less): [string, string] => [String(less + 1), `Any ${less + 1}`]),
            ]}
            value={rule.least}
            onChange={(least) => setRule({ ...rule, least })}
          />
        </div>
      )}
    </List>
  );
}

function KeyKinds({ plan: { keyKinds }, onChange }: PlanProps) {
  const [control, kinds] = [useControl("key_kind"), useKindChoices()];
  const set = (part: number, kind: string): void =>
    onChange({ keyKinds: keyKinds.toSpliced(part, 1, ...(kind ? [kind] : [])) });
  return (
    <Group label={control?.label ?? ""} hint={control?.hint}>
      <div class="side-by-side">
        {[...keyKinds, ""].map((kind, part) => (
          <Select
            key={part}
            label={part === 0 ? "The identifier is" : `Its column ${part + 1} is`}
            choices={part === 0 ? kinds : [["", "No further column"], ...kinds]}
            value={kind}
            onChange={(own) => set(part, own)}
          />
        ))}
      </div>
    </Group>
  );
}

function Chosen({ name, ...props }: PlanProps & { name: string }) {
  const [{ plan, onChange, own }, control] = [props, useControl(name)];
  const labelled = { label: control?.label ?? "", hint: control?.hint };
  if (name === "match") return <Rules {...props} />;
  if (name === "key_kind") return <KeyKinds {...props} />;
  if (isOneOf(SENDER_OPTIONS, name)) {
    return (
      <SomeOf
        {...labelled}
        choices={senderChoices(plan)}
        value={plan.senders[name] ?? []}
        onChange={(places) => onChange({ senders: { ...plan.senders, [name]: places } })}
      />
    );
  }
  if (!isOneOf(TERM_OPTIONS, name)) {
    return (
      <Option
        name={name}
        form={plan.form}
        onChange={(changes) => onChange({ form: { ...plan.form, ...changes } })}
      />
    );
  }
  return (
    <List
      {...labelled}
      noun="column"
      blank={BLANK_TERM}
      most={name === "y" ? 1 : undefined}
      value={plan.terms[name] ?? []}
      onChange={(terms) => onChange({ terms: { ...plan.terms, [name]: terms } })}
    >
      {(term, setTerm) => <TermFields option={name} {...{ term, plan, own }} onChange={setTerm} />}
    </List>
  );
}

/** The controls of those of these options that the chosen job can have. */
export function JobOptions({ names, ...props }: PlanProps & { names: string[] }) {
  const { controls } = useDesk().catalogue;
  const suits = (name: string): boolean =>
    controls.find((own) => own.name === name)?.jobs?.includes(props.plan.job) ?? true;
  return (
    <>
      {names.filter(suits).map((name) => (
        <div key={name} data-option={name}>
          <Chosen name={name} {...props} />
        </div>
      ))}
    </>
  );
}
