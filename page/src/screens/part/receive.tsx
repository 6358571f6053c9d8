import { ask } from "../../module/ask";
import { useAnswer, useWork } from "../../module/work";
import { Option } from "../../parts/controls";
import { useForm } from "../../parts/data";
import { Save, save } from "../../parts/files";
import { Status } from "../../parts/problem";
import { ResultView } from "../../parts/result";
import { Step } from "../../parts/step";
import { hasAll, Receipt, type Seated } from "./mail";

export function Receive(seated: Seated) {
  const { job, me, seat } = seated;
  const [form, onChange] = useForm();
  const isReady = hasAll(seated, me.asked ? "result" : "message") && !seated.isStale;
  const receiving = {
    seat,
    ending: "csv",
    sharedKeys: form.shared_keys === true,
    rowNumbers: form.row_numbers === true,
  };
  const [work, workbook] = [useAnswer("receive", isReady ? receiving : null), useWork<void>()];
  if (!isReady) return null;

  const opened = work.isBusy ? undefined : work.value;
  const [csv, report] = ["result.csv", "report.html"].map((name) =>
    opened?.files.find((own) => own.name === name),
  );
  // A workbook takes far more memory than CSV, so it is made only when it is wanted.
  const saveWorkbook = (): void =>
    workbook.start(async (watch) => {
      const { files } = await ask("receive", { ...receiving, ending: "xlsx" }, watch);
      for (const file of files) if (file.name === "result.xlsx") save(file);
    });
  return (
    <Step title="The result" takesFocus>
      {job.job === "link" &&
        job.options.take &&
        ["shared_keys", "row_numbers"].map((name) => (
          <Option key={name} {...{ name, form, onChange }} />
        ))}
      <Status work={work} doing="Opening the files" again={work.again} />
      {opened && (
        <>
          <ResultView result={opened.facts} />
          <h3>Save the result</h3>
          <div class="buttons">
            <button type="button" class="main" onClick={saveWorkbook}>
              Save for Excel
            </button>
            {csv && <Save file={csv} label="Save as CSV" />}
            {report && <Save file={report} label="Save the report" />}
          </div>
          <Status work={workbook} doing="Making the workbook" />
          <Receipt files={opened.files} run={opened.facts.run} me={me} />
          <p>
            Once the result is safe, every party should delete this run’s sealed files, from its
            mailbox too.
          </p>
        </>
      )}
    </Step>
  );
}
