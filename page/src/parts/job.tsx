// A job as its parties read it. Every sentence on what is learned comes from the module.
import type { Job, Party } from "../module/requests";
import { Notes, type Settle } from "./problem";
import { Sentences } from "./rows";

export const ROLES: Record<Party["role"], string> = {
  sender: "sends one sealed message",
  reader: "sends one sealed message, and reads the result",
  receiver: "is the third party, and gets the result",
  combiner: "is the third party, and combines the messages without seeing the result",
};

/** A key or a fingerprint in groups of four, to read aloud. Copying it gives no spaces. */
export function Spelt({ text }: { text: string }) {
  const groups = text.match(/^qprod1|.{1,4}/g) ?? [];
  return (
    <code class="spelt">
      {groups.map((group, index) => (
        <span key={index}>{group}</span>
      ))}
    </code>
  );
}

export function Question({ job }: { job: Job }) {
  return <p class="question">The job asks for {job.question}.</p>;
}

export function Disclosure({ job, settle }: { job: Job; settle?: Settle }) {
  return (
    <>
      <h3>Who learns what</h3>
      <Sentences of={job.learns} />
      <p class="hint">
        In these sentences a key is what a person is known by, such as an e-mail address.
      </p>
      <Notes
        of={{ notes: job.notes, warnings: [...job.cautions, ...job.warnings] }}
        settle={settle}
      />
      <h3>What leaves the building</h3>
      <p>
        Each sender mails one sealed message to {job.parties.at(-1)?.name}, and{" "}
        {job.parties[0]?.name} also mails an invitation to each other sender. No data file leaves
        its computer.
      </p>
      {job.sizes && <p>{job.sizes}</p>}
    </>
  );
}

export function Parties({ job }: { job: Job }) {
  return (
    <>
      <h3>The parties and their keys</h3>
      <p>
        Ring each of the others on a number that you already know, and have them read out their key
        and the job’s fingerprint. Whoever wrote or carried the job file could have put in a key of
        their own.
      </p>
      <dl class="parties">
        {job.parties.map(({ name, role, key }) => (
          <div key={name}>
            <dt>
              <strong>{name}</strong> {ROLES[role]}.
            </dt>
            <dd>
              <Spelt text={key} />
            </dd>
          </div>
        ))}
        <div>
          <dt>The job’s fingerprint must be the same for everybody.</dt>
          <dd>
            <Spelt text={job.fingerprint} />
          </dd>
        </div>
      </dl>
    </>
  );
}
