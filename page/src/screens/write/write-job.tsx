import { useEffect, useState } from "preact/hooks";
import { ofKind, useDesk } from "../../desk";
import type { Job } from "../../module/requests";
import { useAnswer } from "../../module/work";
import { OneOf, Select } from "../../parts/controls";
import {
  FirstRows,
  RareReading,
  ReadingOption,
  SettleReading,
  useForm,
  usePreview,
} from "../../parts/data";
import { AddFiles } from "../../parts/files";
import { Status } from "../../parts/problem";
import { Step } from "../../parts/step";
import { useUniverse } from "../../parts/universe";
import { JobFile } from "./job-file";
import { JobOptions, type OwnData } from "./options";
import { PartyFields } from "./parties";
import {
  changed,
  FIRST_PLAN,
  JOBS,
  optionsOf,
  type Plan,
  partiesOf,
  planOf,
  sendersOf,
  usesRules,
  withOptions,
} from "./plan";
import { Summary } from "./summary";

const MATCHING: [string, string, string][] = [
  [
    "key",
    "By one identifier",
    "Both files have it, as with an e-mail address or a patient number.",
  ],
  [
    "rules",
    "By rules on several columns",
    "This suits names, dates of birth and postcodes, and can forgive a typing error.",
  ],
];

/** The options that have a place of their own. Every other one goes among the rare ones. */
const PLACED = {
  question: ["count", "by", "sum", "y", "x", "take"],
  furtherQuestion: ["mean", "rows", "keep", "min_shared_keys"],
  narrowing: ["where", "let", "first", "last", "ignore_unknown"],
  protection: ["result_to", "min_count"],
  furtherProtection: [
    "show_zeros",
    "round",
    "epsilon",
    "clamp",
    "pad_items",
    "pad_rows",
    "pad_width",
  ],
  matching: ["match", "key_kind", "ignore_case"],
  size: ["max_keys"],
};
const TYPING_MILLISECONDS = 250;

function useOwnData(plan: Plan, universe?: File) {
  const { held } = useDesk();
  const file = ofKind(held, "data").findLast((own) => own.file !== universe)?.file;
  const isMine = ({ key }: { key: string }): boolean =>
    ofKind(held, "identity").some((own) => own.longKey === key);
  const [chosen, choose] = useState<number>();
  const owner = chosen ?? Math.max(0, plan.parties.slice(0, 2).findIndex(isMine));
  const [form, onChange] = useForm();
  const { work: opening, preview } = usePreview(file, form);
  const reading = { form, onChange, preview };
  const own: OwnData | undefined = file &&
    preview && { owner, input: { file, reading: form }, columns: preview.columns };
  const controls = (
    <>
      <p>
        If you are a sender, add your data file to pick its columns and values. It stays on this
        computer. Type your partner’s columns as they have told you.
      </p>
      <AddFiles label={file ? "Add another data file" : "Add my data file"} />
      <Status
        work={opening}
        doing="Opening your file"
        again={opening.again}
        settle={(problem) => <SettleReading problem={problem} {...reading} />}
      />
      {file && preview && (
        <>
          {preview.sheets.length > 1 && <ReadingOption name="sheet" {...reading} />}
          <FirstRows file={file} preview={preview} />
          <Select
            label="This file belongs to"
            choices={sendersOf(plan).map((name, place) => [String(place), name])}
            value={String(owner)}
            onChange={(place) => choose(Number(place))}
          />
          <RareReading {...reading} />
        </>
      )}
    </>
  );
  return { own, controls };
}

export function WriteJob({ jobToChange }: { jobToChange?: Job }) {
  const [{ catalogue }, universe] = [useDesk(), useUniverse()];
  const [plan, setPlan] = useState(FIRST_PLAN);
  useEffect(() => {
    if (jobToChange) setPlan(planOf(jobToChange));
  }, [jobToChange]);
  const ownData = useOwnData(plan, universe.input?.file);
  const props = {
    plan,
    own: ownData.own,
    onChange: (changes: Partial<Plan>) => setPlan((earlier) => changed(earlier, changes)),
  };

  const { job } = plan;
  const mayHaveUniverse = !usesRules(plan);
  const details = {
    job,
    options: optionsOf(plan, catalogue),
    parties: partiesOf(plan),
    universe: mayHaveUniverse ? universe.input : null,
  };
  const draft = useAnswer("draft", details, TYPING_MILLISECONDS);
  const placed = Object.values(PLACED).flat();
  const rare = catalogue.controls
    .filter(({ name, jobs }) => jobs && !placed.includes(name))
    .map(({ name }) => name);
  const folded = (summary: string, names: string[]) =>
    catalogue.controls.some(({ name, jobs }) => names.includes(name) && jobs?.includes(job)) && (
      <details>
        <summary>{summary}</summary>
        <JobOptions names={names} {...props} />
      </details>
    );

  return (
    <>
      <h1>Write a job</h1>
      <p class="lead">
        A job is one question that all the parties agree on. One of them writes it, and mails the
        job file to the others.
      </p>
      {jobToChange && (
        <p class="box warning">
          This is a new job that starts from the earlier one. It is for sealed files alone, and
          cleans identifiers by the latest rules.
          {jobToChange.hasUniverse &&
            !universe.input &&
            " The earlier job had a public list of all identifiers. To keep that, choose it again under “Rare settings”."}
        </p>
      )}
      <div class="with-aside wider">
        <div>
          <Step title="The question">
            <OneOf
              label="What do you want to know?"
              choices={JOBS}
              value={job}
              onChange={(chosen) => props.onChange({ job: chosen })}
            />
          </Step>
          <Step title="The parties">
            <PartyFields {...props} />
          </Step>
          <Step title="Your own columns">{ownData.controls}</Step>
          <Step title="Who is the same person">
            {(job === "table" || job === "regress") && (
              <OneOf
                label="How are people matched?"
                choices={MATCHING}
                value={plan.isByRules ? "rules" : "key"}
                onChange={(how) => props.onChange({ isByRules: how === "rules" })}
              />
            )}
            <JobOptions
              names={[usesRules(plan) ? "match" : "key_kind", "ignore_case"]}
              {...props}
            />
          </Step>
          <Step title="What the result shows">
            <JobOptions
              names={PLACED.question.filter((name) => name !== "take" || plan.form.count !== true)}
              {...props}
            />
            {folded("More for the result", PLACED.furtherQuestion)}
            {folded("Use only some rows, or make new columns", PLACED.narrowing)}
          </Step>
          <Step title="What stays hidden">
            <JobOptions names={PLACED.protection} {...props} />
            {folded("More protections", PLACED.furtherProtection)}
          </Step>
          <Step title="Size and rare settings">
            <JobOptions names={PLACED.size} {...props} />
            <details>
              <summary>Rare settings</summary>
              <JobOptions names={[...rare, "invitation_days"]} {...props} />
              {mayHaveUniverse && universe.controls}
            </details>
          </Step>
          <Step title="The job file">
            <JobFile draft={draft} />
          </Step>
        </div>
        <Summary draft={draft} onOptions={(options) => setPlan(withOptions(plan, options))} />
      </div>
    </>
  );
}
