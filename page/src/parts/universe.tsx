// The public list of all identifiers, which a few jobs have.
import { useControl } from "../desk";
import type { Input, Problem } from "../module/requests";

import { FileChoice, RareReading, ReadingOption, useChosenFile, useForm, usePreview } from "./data";
import { AddFiles } from "./files";
import { Status } from "./problem";

export const needsUniverse = (problem?: Problem): boolean =>
  problem?.controls.some(({ name }) => name === "universe") ?? false;

/** The chosen list, and the controls that choose it. */
export function useUniverse() {
  const [file, choose] = useChosenFile();
  const [form, onChange] = useForm();
  const { work: opening, preview } = usePreview(file, form);
  const asked = {
    columns: [],
    keyKinds: [],
    mayBeList: true,
    takesColumn: false,
    hasRecords: false,
  };
  const reading = { form, onChange, preview, asked };
  const control = useControl("universe");
  const controls = (
    <>
      <FileChoice
        label={control?.label ?? ""}
        hint={control?.hint}
        none="None"
        value={file}
        onChange={choose}
      />
      <p>
        <AddFiles label="Add the list" />
      </p>
      <Status work={opening} doing="Opening the list" again={opening.again} />
      {file && (
        <>
          <ReadingOption name="sheet" {...reading} />
          <ReadingOption name="key" {...reading} />
          <RareReading isUniverse {...reading} />
        </>
      )}
    </>
  );
  const input: Input | null = file ? { file, reading: form } : null;
  return { input, controls };
}
