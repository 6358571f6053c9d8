import { useAnswer } from "../../module/work";
import { Notes, Status } from "../../parts/problem";
import { Sentences } from "../../parts/rows";
import { Step } from "../../parts/step";
import { hasAll, Receipt, type Seated, ToMail } from "./mail";

/** Combining can be repeated and sends nothing, so it starts as soon as every message is there. */
export function Combine(seated: Seated) {
  const isReady = hasAll(seated, "message") && !seated.isStale;
  const work = useAnswer("combine", isReady ? seated.seat : null);
  const made = work.isBusy ? undefined : work.value;
  if (!isReady) return null;
  return (
    <Step title="Pass the result on" takesFocus>
      <Status work={work} doing="Combining the messages" again={work.again} />
      {made && (
        <>
          <p>Every signature holds. The result is still sealed, and you cannot open it.</p>
          <ToMail seated={seated} posted={made.facts} files={made.files} />
          <Notes of={made.facts} />
          <h3>What each party learned</h3>
          <Sentences of={made.facts.learned} />
          <Receipt files={made.files} run={made.facts.run} me={seated.me} />
          <p>Once the result is safe, delete this run’s sealed files, from your mailbox too.</p>
        </>
      )}
    </Step>
  );
}
