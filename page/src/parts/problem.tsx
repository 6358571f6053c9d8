// Errors, warnings and notes, and the progress of work.
import type { ComponentChildren } from "preact";
import type { Noted, Problem } from "../module/requests";
import type { Work } from "../module/work";

/** Gives the controls that may settle a problem. */
export type Settle = (problem: Problem) => ComponentChildren;

const withStop = (text: string): string => (/[.?!]$|\n/.test(text) ? text : `${text}.`);

interface ProblemProps {
  problem: Problem;
  isWarning?: boolean;
  settle?: Settle;
}

export function ProblemBox({ problem, isWarning, settle }: ProblemProps) {
  return (
    <div class={isWarning ? "box warning" : "box problem"}>
      <div role={isWarning ? undefined : "alert"}>
        <p class="lines">
          <strong>{isWarning ? "Warning: " : "Problem: "}</strong>
          {withStop([problem.place, problem.cause].filter(Boolean).join(": "))}
        </p>
        {problem.remedy && (
          <p class="lines">
            <strong>What to do: </strong>
            {withStop(problem.remedy)}
          </p>
        )}
      </div>
      {settle?.(problem)}
    </div>
  );
}

export function Notes({ of, settle }: { of: Noted; settle?: Settle }) {
  return (
    <>
      {of.warnings.map((warning) => (
        <ProblemBox
          key={warning.place + warning.cause}
          problem={warning}
          isWarning
          settle={settle}
        />
      ))}
      {of.notes.map((note) => (
        <p key={note} class="hint">
          Note: {note}.
        </p>
      ))}
    </>
  );
}

const STAGES: Record<string, string> = {
  "checking rows": "Reading your file",
  "hashing items": "Scrambling the identifiers",
  sealing: "Sealing the message",
  opening: "Opening the files",
};

interface StatusProps {
  work: Work<unknown>;
  doing: string;
  settle?: Settle;
  again?: () => void;
}

/** Shows work while it is under way, and why it stopped if it gave nothing. */
export function Status({ work, doing, settle, again }: StatusProps) {
  const { isBusy, isCancelled, problem, progress } = work;
  const stage = STAGES[progress?.stage ?? ""] ?? doing;
  return (
    <>
      <div class={isBusy ? "busy" : undefined}>
        <span role="status">{isBusy ? `${stage}…` : isCancelled && "Cancelled. "}</span>
        {isBusy && (
          <>
            {progress?.share ? (
              <progress aria-label={stage} value={progress.share} />
            ) : (
              <progress aria-label={stage} />
            )}
            <button type="button" onClick={work.cancel}>
              Cancel
            </button>
          </>
        )}
        {!isBusy && isCancelled && again && (
          <button type="button" onClick={again}>
            Start again
          </button>
        )}
      </div>
      {!isBusy && problem && <ProblemBox problem={problem} settle={settle} />}
    </>
  );
}
