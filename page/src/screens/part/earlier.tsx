import { useEffect, useState } from "preact/hooks";
import { Step } from "../../parts/step";
import { type Copy, copies, forgetCopy, isStored } from "../../storage/copies";
import { type Seated, ToMail } from "./mail";

/** The sealed files that this sender has made for this job in this browser, to save again. */
export function Earlier(seated: Seated) {
  const [kept, setKept] = useState<Copy[]>([]);
  const isOwn = (copy: Copy): boolean =>
    copy.key === seated.me.key && copy.job === seated.job.fingerprint;
  const look = (): void => void copies().then((all) => setKept(all.filter(isOwn)));
  useEffect(look, []);
  return (
    <>
      {kept.map((copy) => (
        <Step
          key={copy.posted.run}
          title={`You sent for this job on ${new Date(copy.made).toLocaleString()}`}
        >
          <p>
            If you did not save these files, or one got lost, save it again here. Do not make new
            ones for the same run.
          </p>
          <ToMail
            seated={seated}
            posted={copy.posted}
            files={copy.files}
            isOnlyCopy={!isStored(copy)}
          />
          <p>
            {isStored(copy)
              ? "This browser keeps them for 30 days"
              : "They last only until you close this tab"}
            , and only their recipients can open them.
          </p>
          <button type="button" onClick={() => forgetCopy(copy).finally(look)}>
            Delete this browser’s copy
          </button>
        </Step>
      ))}
    </>
  );
}
