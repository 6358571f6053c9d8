import { useMemo } from "preact/hooks";
import { useDesk } from "../../desk";
import type { Answer } from "../../module/ask";
import type { Work } from "../../module/work";
import { MailNote, Save, textFile } from "../../parts/files";

export function JobFile({ draft }: { draft: Work<Answer<"draft">> }) {
  const [desk, job] = [useDesk(), draft.value?.facts];
  const file = useMemo(() => (job?.text ? textFile("job.toml", job.text) : undefined), [job?.text]);
  if (!job) return <p>It can be saved once “The job so far” shows no problem.</p>;
  if (!file) return <p>It can be saved once every party has a public file.</p>;

  const takePart = async (): Promise<void> => {
    await desk.add([file]);
    location.hash = "part";
  };
  const note = [
    `The attached file, job.toml, is our qprod job. It asks for ${job.question}.`,
    "Open qprod.html and drop the file on it, to see what each party will learn. Then please ring me, so that we can compare our keys and the job’s fingerprint.",
  ];
  return (
    // The file is out of date until the latest change has been worked out.
    <fieldset disabled={draft.isBusy} aria-label="Saving">
      <p>
        Read “The job so far” first. Then save the file, and mail it to every party. It holds no
        secret
        {job.hasUniverse && ", and each also needs the public list"}.
      </p>
      <div class="buttons">
        <Save file={file} label="Save the job file" isMain />
        <button type="button" onClick={takePart}>
          Take part in this job
        </button>
      </div>
      <MailNote text={note.join("\n\n")} />
    </fieldset>
  );
}
