// Works out a party's next step from the files that it has added.
import { useEffect } from "preact/hooks";
import { type Held, ofKind, useDesk } from "../../desk";
import type { IdentityRecord, Job, JobFiles, Seat } from "../../module/requests";
import { signature, useAnswer, useWork } from "../../module/work";
import { DropZone, Tray } from "../../parts/files";
import { Disclosure, Parties, Question, ROLES } from "../../parts/job";
import { Status } from "../../parts/problem";
import { Step } from "../../parts/step";
import { needsUniverse, useUniverse } from "../../parts/universe";
import { emptyRecord, recordOf } from "../../storage/record";
import { JOBS } from "../write/plan";
import { Combine } from "./combine";
import { Earlier } from "./earlier";
import { Attachments, mailOfKind, type Seated } from "./mail";
import { Receive } from "./receive";
import { Send, useChoices } from "./send";

interface RoleProps {
  job: Job;
  files: JobFiles;
  identity: Held;
  choices: ReturnType<typeof useChoices>;
  onChangeJob?: () => void;
}

function Role({ job, files, identity, choices, onChangeJob }: RoleProps) {
  const mail = ofKind(useDesk().held, "sealed").map((own) => own.file);
  const record = useWork<IdentityRecord>();
  // Only sending needs the stored record, and that step reports any failure to read it.
  const readRecord = (): void =>
    record.start(() => recordOf(identity.key ?? "").catch(() => emptyRecord(null)));
  // Another tab may have changed the record by the time that new mail is added.
  useEffect(readRecord, [signature(mail)]);
  const seat: Seat | null = record.value
    ? { job: files, identity: identity.file, mail, record: record.value }
    : null;
  const survey = useAnswer("survey", seat);
  const me = survey.value && job.parties[survey.value.facts.me];
  const seated: Seated | undefined =
    seat && survey.value && me
      ? { job, me, seat, survey: survey.value.facts, isStale: survey.isBusy }
      : undefined;
  const hasResult = seated && mailOfKind(seated, "result").length > 0;

  return (
    <>
      <Step title="Your identity" isDone={Boolean(me)}>
        {!me && <Status work={survey} doing="Looking at your files" again={survey.again} />}
        {me && (
          <p>
            You are <strong>{me.name}</strong>, who {ROLES[me.role]}.
          </p>
        )}
      </Step>
      {seated && me?.asked && !hasResult && (
        <Send
          {...seated}
          asked={me.asked}
          choices={choices}
          onSent={readRecord}
          onChangeJob={onChangeJob}
        />
      )}
      {seated && me?.role === "reader" && (
        <Attachments {...seated} kind="result" title="The result’s file">
          Once every sender has sent, {job.parties.at(-1)?.name} mails you one file. You need only
          that, the job file and your secret file to open the result.
        </Attachments>
      )}
      {seated && !me?.asked && (
        <Attachments {...seated} kind="message" title="The senders’ messages">
          Each sender mails you one sealed file. Add them in any order.
        </Attachments>
      )}
      {seated && me?.role === "combiner" && <Combine {...seated} />}
      {seated && (hasResult || me?.role === "receiver") && <Receive {...seated} />}
      {seated && hasResult && <Earlier {...seated} />}
    </>
  );
}

export function TakePart({ onChangeJob }: { onChangeJob: (job: Job) => void }) {
  const [{ held }, universe, choices] = [useDesk(), useUniverse(), useChoices()];
  const file = ofKind(held, "job").at(-1)?.file;
  const files = file ? { file, universe: universe.input } : null;
  const described = useAnswer("describe", files && { job: files });
  const job = described.value?.facts;
  const change = job && JOBS.some(([own]) => own === job.job) ? () => onChangeJob(job) : undefined;
  const identities = ofKind(held, "identity");
  const identity =
    identities.findLast((own) => job?.parties.some(({ key }) => key === own.key)) ??
    identities.at(-1);

  return (
    <>
      <h1>Take part in a job</h1>
      <div class="with-aside">
        <div>
          <Step title="The job" isDone={Boolean(job)}>
            {!file && (
              <DropZone label="Add the job file" isMain>
                Start with the job file, which is usually called job.toml. Whoever wrote the job
                mails it to every party.
              </DropZone>
            )}
            <Status work={described} doing="Reading the job" again={described.again} />
            {(needsUniverse(described.problem) || universe.input) && universe.controls}
            {job && (
              <>
                <Question job={job} />
                <details open>
                  <summary>What you are agreeing to</summary>
                  <Disclosure job={job} />
                  <Parties job={job} />
                  {change && (
                    <button type="button" onClick={change}>
                      Write a changed job
                    </button>
                  )}
                </details>
              </>
            )}
          </Step>
          {job && !identity && (
            <Step title="Your identity">
              <DropZone label="Add my secret file" isMain>
                Add the secret file that you saved when you got your identity. It tells the page
                which party you are, and never leaves this computer.
              </DropZone>
            </Step>
          )}
          {job && files && identity && (
            <Role
              key={`${job.fingerprint} ${identity.key}`}
              {...{ job, files, identity, choices }}
              onChangeJob={change}
            />
          )}
        </div>
        <Tray />
      </div>
    </>
  );
}
