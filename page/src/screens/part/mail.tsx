// The sealed files that have come, and those that are to go.
import type { ComponentChildren } from "preact";
import type { Job, Letter, Party, Posted, Seat, Survey } from "../../module/requests";
import { DropZone, MailNote, Save } from "../../parts/files";
import { ProblemBox } from "../../parts/problem";
import { Step } from "../../parts/step";

/** A party who has shown its identity, and what its sealed files are. */
export interface Seated {
  job: Job;
  me: Party;
  seat: Seat;
  survey: Survey;
  /** Whether the files have changed since the survey. */
  isStale: boolean;
}

type Kind = NonNullable<Letter["kind"]>;

export function mailOfKind({ survey }: Seated, kind: Kind): Letter[] {
  return survey.files.filter((letter) => letter.kind === kind);
}

/** The places of the parties from whom a file of this kind is due. */
function dueFrom({ parties }: Job, kind: Kind): number[] {
  const last = parties.length - 1;
  return { invitation: [0], message: [...parties.keys()].slice(0, last), result: [last] }[kind];
}

export function hasAll(seated: Seated, kind: Kind): boolean {
  const come = mailOfKind(seated, kind);
  return dueFrom(seated.job, kind).every((party) => come.some(({ sender }) => sender === party));
}

interface AttachmentsProps extends Seated {
  kind: Kind;
  title: string;
  /** What to say while any is missing. */
  children: ComponentChildren;
  after?: ComponentChildren;
}

export function Attachments({ kind, title, children, after, ...seated }: AttachmentsProps) {
  const [come, isWhole] = [mailOfKind(seated, kind), hasAll(seated, kind)];
  // A reader has two kinds of mail, and hears of an unusable file only once.
  const isAtLaterStep =
    kind === "result" && !isWhole && seated.survey.me > 0 && !hasAll(seated, "invitation");
  const problems = seated.survey.files.flatMap(({ problem }) =>
    problem && !isAtLaterStep ? [problem] : [],
  );
  return (
    <Step title={title} isDone={isWhole && !seated.survey.invitation?.problem}>
      <ul class="checklist" aria-live="polite">
        {dueFrom(seated.job, kind).map((party) => {
          const letter = come.find(({ sender }) => sender === party);
          const name = seated.job.parties[party]?.name;
          return (
            <li key={party} class={letter ? "here" : undefined}>
              {letter
                ? `The file from ${name} is here. Its run was started at ${letter.started}.`
                : `The file from ${name} is still missing.`}
            </li>
          );
        })}
      </ul>
      {problems.map((problem) => (
        <ProblemBox key={problem.cause} problem={problem} isWarning={isWhole} />
      ))}
      {!isWhole && <DropZone label="Add attachments">{children}</DropZone>}
      {after}
    </Step>
  );
}

function noteFor(
  to: Party,
  { job, me }: Seated,
  { expires }: Pick<Posted, "expires">,
  name: string,
): string {
  const [what, then] = !me.asked
    ? ["the result", "The page will then show the result."]
    : to.asked
      ? [
          "your invitation",
          `Then add your own data, and mail the file that the page makes to ${job.parties.at(-1)?.name}. The invitation serves once, and expires at ${expires}.`,
        ]
      : ["our message", "The page will say whose file is still missing."];
  return [
    `This is ${what} for our qprod job, from ${me.name}. Only ${to.name} can open the attached file, ${name}.`,
    `Save it, open qprod.html, and drop it on the page with the job file and your secret file. ${then}`,
    `The job’s fingerprint is ${job.fingerprint}.`,
  ].join("\n\n");
}

interface ToMailProps {
  seated: Seated;
  posted: Pick<Posted, "files" | "expires">;
  files: File[];
  isOnlyCopy?: boolean;
}

export function ToMail({ seated, posted, files, isOnlyCopy }: ToMailProps) {
  return (
    <ul class="to-mail">
      {posted.files.map(({ to, name, size }) => {
        const [party, file] = [seated.job.parties[to], files.find((own) => own.name === name)];
        if (!party || !file) return null;
        return (
          <li key={name}>
            <h3>Mail this to {party.name}</h3>
            <p>
              <bdi class="file-name">{name}</bdi> ({size})
            </p>
            <Save
              file={file}
              label={`Save the file for ${party.name}`}
              isMain
              isOnlyCopy={isOnlyCopy}
            />
            <MailNote text={noteFor(party, seated, posted, name)} />
          </li>
        );
      })}
    </ul>
  );
}

export function Receipt({ files, run, me }: { files: File[]; run: string; me: Party }) {
  const file = files.find(({ name }) => name === "receipt.json");
  if (!file) return null;
  return (
    <>
      <p>
        The receipt is for your own files. It says what was run and disclosed, and holds no data.
      </p>
      <Save
        file={file}
        name={`receipt-${me.name}-${run.slice(0, 8)}.json`}
        label="Save the receipt"
      />
    </>
  );
}
