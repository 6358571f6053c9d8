import { type Held, ownerOf, useDesk } from "../../desk";
import { type Choices, Select, Text } from "../../parts/controls";
import { AddFiles } from "../../parts/files";
import { ProblemBox } from "../../parts/problem";
import { asName } from "../identity";
import type { PlanProps } from "./options";
import type { Plan } from "./plan";

export function PartyFields({ plan, onChange }: PlanProps) {
  const { held } = useDesk();
  const keys = held.filter((own) => own.longKey);
  const { parties, job } = plan;
  const last = parties.length - 1;
  const set = (index: number, party: Plan["parties"][number]): void =>
    onChange({ parties: parties.with(index, party) });
  const label = (own: Held): string =>
    own.kind === "identity" ? `From the secret file of ${ownerOf(own.file)}` : own.file.name;

  const fields = ({ name, key }: Plan["parties"][number], index: number) => {
    const choices: Choices = [
      ["", "Still to come"],
      ...keys.map((own): [string, string] => [own.longKey ?? "", label(own)]),
    ];
    if (choices.every(([own]) => own !== key)) choices.push([key, "The key in the earlier job"]);
    const choose = (chosen: string): void => {
      const file = keys.find((own) => own.longKey === chosen)?.file;
      set(index, { key: chosen, name: name || (file ? asName(ownerOf(file)) : "") });
    };
    return (
      <fieldset key={index} class="entry">
        <legend>
          {index === last
            ? "Third party"
            : (["First sender", "Second sender"][index] ?? `Sender ${index + 1}`)}
        </legend>
        <Select label="Public file" choices={choices} value={key} onChange={choose} />
        <Text
          label="Short name"
          value={name}
          onChange={(typed) => set(index, { key, name: typed })}
        />
        {index > 1 && index < last && (
          <button
            type="button"
            class="quiet"
            onClick={() => onChange({ parties: parties.toSpliced(index, 1) })}
          >
            Remove this sender
          </button>
        )}
      </fieldset>
    );
  };
  return (
    <>
      <p>
        The senders hold the data, and the first sender starts each run. The third party must be
        another organisation, which both trust not to pool what it has with either. Add each party’s
        public file, or for yourself your secret one.
      </p>
      <p>
        <AddFiles label="Add public files" />
      </p>
      {held.map(({ file, problem }) => problem && <ProblemBox key={file.name} problem={problem} />)}
      {keys.filter((own) => own.kind === "identity").length > 1 && (
        <p class="box warning" role="alert">
          <strong>You have added more than one secret file. </strong>
          If a partner sent you theirs, it is no longer secret. Remove it, and ask them to get a new
          identity and send only its public file.
        </p>
      )}
      {parties.map(
        (party, index) =>
          (job === "intersect" || index < 2 || index === last) && fields(party, index),
      )}
      {job === "intersect" && (
        <button
          type="button"
          onClick={() => onChange({ parties: parties.toSpliced(last, 0, { name: "", key: "" }) })}
        >
          Add a sender
        </button>
      )}
    </>
  );
}
