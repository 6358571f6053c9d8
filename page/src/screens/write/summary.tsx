// What the job comes to, which follows every change to the form.

import { useDesk } from "../../desk";
import type { Answer } from "../../module/ask";
import type { Form, Problem } from "../../module/requests";
import type { Work } from "../../module/work";

import { Disclosure, Question } from "../../parts/job";
import { ProblemBox, type Settle } from "../../parts/problem";

const placeOf = (name: string): Element | null => document.querySelector(`[data-option="${name}"]`);

function goTo(name: string): void {
  const place = placeOf(name);
  place?.closest("details")?.setAttribute("open", "");
  place?.querySelector<HTMLElement>("input, select, textarea, button")?.focus();
}

function GoToControls({ problem }: { problem: Problem }) {
  const named = useDesk().catalogue.controls.filter(
    ({ name }) => problem.controls.some((own) => own.name === name) && placeOf(name),
  );
  return (
    <div class="buttons">
      {named.map(({ name, label }) => (
        <button key={name} type="button" onClick={() => goTo(name)}>
          Go to “{label}”
        </button>
      ))}
    </div>
  );
}

interface SummaryProps {
  draft: Work<Answer<"draft">>;
  onOptions: (options: Form) => void;
}

export function Summary({ draft, onOptions }: SummaryProps) {
  const job = draft.value?.facts;
  const settle: Settle = (problem) => <GoToControls problem={problem} />;

  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a long summary must scroll by keyboard.
    <section class="summary" aria-label="The job so far" aria-busy={draft.isBusy} tabIndex={0}>
      <h2>The job so far</h2>
      {draft.problem && <ProblemBox problem={draft.problem} settle={settle} />}
      {job && (
        <>
          <Question job={job} />
          <Disclosure job={job} settle={settle} />
          {job.savings.length > 0 && (
            <p>The messages could be smaller. In all they would come to:</p>
          )}
          {job.savings.map(({ text, options }) => (
            <p key={text} class="saving">
              {text}.{" "}
              <button type="button" class="quiet" onClick={() => onOptions(options)}>
                Make this change
              </button>
            </p>
          ))}
        </>
      )}
    </section>
  );
}
