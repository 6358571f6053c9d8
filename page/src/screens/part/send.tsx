// A sender's steps: the invitation, its data, the check, and the files to mail.
import { useEffect, useRef, useState } from "preact/hooks";
import { ofKind, useDesk } from "../../desk";
import type { Answer } from "../../module/ask";
import type { Asked, Checked, Form, Problem } from "../../module/requests";
import { signature, useAnswer, useWork } from "../../module/work";
import { Option, Tick, textIn, textsIn } from "../../parts/controls";
import {
  FileChoice,
  FirstRows,
  mayBeList,
  RareReading,
  ReadingOption,
  SettleReading,
  useChosenFile,
  useForm,
  usePreview,
} from "../../parts/data";
import { DropZone } from "../../parts/files";
import { Notes, ProblemBox, type Settle, Status } from "../../parts/problem";
import { Rows, Sentences } from "../../parts/rows";
import { Step } from "../../parts/step";
import { keepCopy } from "../../storage/copies";
import { sendRecorded } from "../../storage/record";
import { Earlier } from "./earlier";
import { Attachments, Receipt, type Seated, ToMail } from "./mail";

const TYPING_MILLISECONDS = 300;

function Invitation({
  isConfirmed,
  onConfirm,
  ...seated
}: Seated & { isConfirmed: boolean; onConfirm: (is: boolean) => void }) {
  const [{ invitation }, first] = [seated.survey, seated.job.parties[0]?.name];
  const after = (
    <>
      {invitation?.problem && <ProblemBox problem={invitation.problem} />}
      {invitation?.expires && <p>It serves once, and expires at {invitation.expires}.</p>}
      {invitation?.isDoubtful && (
        <div class="box warning">
          <p>
            <strong>This invitation may have been answered already. </strong>
            {seated.seat.record.firstSeen === null
              ? "This browser lets the page keep no record, so the page cannot tell."
              : "It is older than this browser’s record of your identity, so the page cannot tell."}
          </p>
          <p>
            Two answers to one invitation could give away both senders’ data to the third party. If
            you or a colleague may have answered it, here or elsewhere, ask {first} for a new one.
          </p>
          <Tick
            label="Nobody has answered this invitation before"
            value={isConfirmed}
            onChange={onConfirm}
          />
        </div>
      )}
    </>
  );
  return (
    <Attachments {...seated} kind="invitation" title="Your invitation" after={after}>
      {first} sends first, and mails you an invitation. You can check your data while you wait for
      it.
    </Attachments>
  );
}

function Findings({ checked, settle }: { checked: Checked; settle: Settle }) {
  return (
    <>
      <p class={checked.warnings.length === 0 ? "box fine" : undefined}>{checked.summary}</p>
      <Notes of={checked} settle={settle} />
      {checked.listings.length > 0 && (
        <details>
          <summary>How your rows were read</summary>
          {checked.listings.map(({ title, rows }) => (
            <Rows key={title} caption={title} columns={[]} rows={rows} />
          ))}
        </details>
      )}
      <Sentences of={checked.sending} />
    </>
  );
}

function SettleJob({ problem, onChangeJob }: { problem: Problem; onChangeJob?: () => void }) {
  const named = useDesk().catalogue.controls.filter(
    ({ name, jobs }) => jobs && problem.controls.some((own) => own.name === name),
  );
  if (named.length === 0) return null;
  return (
    <>
      <p>
        {named.map(({ label }) => `“${label}”`).join(" and ")} can be changed only in the job, and
        every party then needs the new job file.
      </p>
      {onChangeJob && (
        <button type="button" onClick={onChangeJob}>
          Write a changed job
        </button>
      )}
    </>
  );
}

/** What a sender has chosen of its data. It outlasts a change of job. */
export function useChoices() {
  const [[chosen, choose], [form, onChange]] = [useChosenFile(), useForm()];
  return { chosen, choose, form, onChange };
}

/** The `form` without what was chosen for an earlier job, and has no control in this one. */
function suitedTo(asked: Asked, form: Form): Form {
  const isAsked = (line: string): boolean =>
    asked.columns.some((name) => line.startsWith(`${name}=`));
  return {
    ...form,
    key: asked.keyKinds ? textsIn(form.key).slice(0, asked.keyKinds.length || undefined) : [],
    column: asked.takesColumn ? textIn(form.column) : "",
    person: asked.hasRecords ? textIn(form.person) : "",
    rename: textsIn(form.rename).filter(isAsked),
  };
}

interface SendProps extends Seated {
  asked: Asked;
  choices: ReturnType<typeof useChoices>;
  onSent: () => void;
  onChangeJob?: () => void;
}

export function Send({ asked, choices, onSent, onChangeJob, ...seated }: SendProps) {
  const { chosen, choose, onChange } = choices;
  const { job, me, seat, survey } = seated;
  const data = ofKind(useDesk().held, "data")
    .map((own) => own.file)
    .filter((own) => own !== seat.job.universe?.file);
  const file = chosen ?? data.at(-1);
  const form = suitedTo(asked, choices.form);
  const [confirmedFor, setConfirmedFor] = useState("");
  const isConfirmed = confirmedFor === signature(seat.mail);

  const { work: opening, preview } = usePreview(file, form);
  const reading = { form, onChange, preview, asked };
  const lacksKey = asked.keyKinds && !textsIn(form.key).some(Boolean) && !mayBeList(reading);
  const sending =
    file && preview && !lacksKey
      ? { seat, input: { file, reading: form }, budget: textIn(form.budget), isConfirmed }
      : null;
  const sent = useWork<Answer<"send">>();
  const [isOnlyCopy, setIsOnlyCopy] = useState(false);
  // What is sent must be what the screen shows, so any change ends a send that is under way.
  useEffect(sent.cancel, [signature([sending?.input, sending?.budget, isConfirmed, seat.mail])]);
  const toCheck = sending && { ...sending, seat: { ...seat, mail: [] }, isConfirmed: false };
  const check = useAnswer("check", sent.value ? null : toCheck, TYPING_MILLISECONDS);

  const checkPlace = useRef<HTMLDivElement>(null);
  const apply = (changes: Form): void => {
    onChange(changes);
    checkPlace.current?.focus();
  };
  const settle: Settle = (problem) => (
    <>
      <SettleReading key={problem.cause} problem={problem} {...reading} onChange={apply} />
      <SettleJob problem={problem} onChangeJob={onChangeJob} />
    </>
  );

  const { invitation } = survey;
  const isInvited =
    survey.me === 0 ||
    (invitation?.expires && (isConfirmed || !invitation.isDoubtful) && !seated.isStale);
  const checked = check.isBusy ? undefined : check.value?.facts;
  const send = (): void =>
    sent.start(async (watch) => {
      if (!sending) throw new Error("there is nothing to send");
      const made = await sendRecorded(me.key, sending, watch);
      const { run, expires, files } = made.facts;
      const sealed = made.files.filter(({ name }) => files.some((own) => own.name === name));
      const copy = {
        key: me.key,
        job: job.fingerprint,
        posted: { run, expires, files },
        files: sealed,
      };
      void keepCopy({ version: 1, made: Date.now(), ...copy }).then((isKept) =>
        setIsOnlyCopy(!isKept),
      );
      return made;
    });
  useEffect(() => {
    if (sent.value) onSent();
  }, [sent.value]);

  if (sent.value) {
    const { facts, files } = sent.value;
    return (
      <Step title="Your files to mail" takesFocus>
        <p>
          Only its recipient can open each file, so ordinary e-mail or a shared folder will do. Keep
          a copy until the result is in: if a file gets lost, mail the same one again.
        </p>
        {isOnlyCopy && (
          <p class="box warning" role="alert">
            This browser could not keep a copy. Save the files now, since they are lost when you
            close this tab.
          </p>
        )}
        <ToMail seated={seated} posted={facts} files={files} isOnlyCopy />
        <p>
          Unless the job fixes the size of a message, whoever handles one can tell from it how many
          people or rows it has.
        </p>
        <Receipt files={files} run={facts.run} me={me} />
        <p>
          <button type="button" class="quiet" onClick={sent.clear}>
            Start another run of this job
          </button>
        </p>
      </Step>
    );
  }
  return (
    <>
      <Earlier {...seated} />
      {survey.me > 0 && (
        <Invitation
          {...seated}
          isConfirmed={isConfirmed}
          onConfirm={(is) => setConfirmedFor(is ? signature(seat.mail) : "")}
        />
      )}
      <Step title="Your data" isDone={Boolean(checked)}>
        {!file && (
          <DropZone label="Add my data file" isMain>
            Add your own file, such as a workbook or a CSV file. It never leaves this computer.
            {asked.columns.length > 0 &&
              ` The job reads these columns of it: ${asked.columns.join(", ")}.`}
          </DropZone>
        )}
        {data.length > 1 && (
          <FileChoice
            label="Your data file"
            none="The last one added"
            value={file}
            onChange={choose}
          />
        )}
        <Status work={opening} doing="Opening your file" again={opening.again} settle={settle} />
        {file && preview && (
          <>
            {preview.sheets.length > 1 && <ReadingOption name="sheet" {...reading} />}
            <FirstRows file={file} preview={preview} />
            {asked.keyKinds && <ReadingOption name="key" {...reading} />}
            {asked.takesColumn && <ReadingOption name="column" {...reading} />}
            {asked.hasRecords && <ReadingOption name="person" {...reading} />}
            {(job.hasNoise || form.budget) && (
              <Option name="budget" form={form} onChange={onChange} />
            )}
          </>
        )}
        {file && <RareReading {...reading} />}
      </Step>
      {sending && (
        <Step title="Check, and send">
          <div ref={checkPlace} tabIndex={-1}>
            <Status work={check} doing="Checking your file" again={check.again} settle={settle} />
            <div aria-live="polite">
              {checked && <Findings checked={checked} settle={settle} />}
            </div>
          </div>
          {checked && !isInvited && <p>To go on, settle the step “Your invitation” above.</p>}
          {checked && isInvited && (
            <button type="button" class="main" disabled={sent.isBusy} onClick={send}>
              {checked.warnings.length > 0
                ? "Make the sealed files despite the warnings"
                : "Make the sealed files"}
            </button>
          )}
          <Status work={sent} doing="Making the sealed files" />
        </Step>
      )}
    </>
  );
}
