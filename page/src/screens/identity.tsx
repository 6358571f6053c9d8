import { useState } from "preact/hooks";
import { fileNameFor, type Held, ofKind, ownerOf, useDesk } from "../desk";
import { ask, refusal } from "../module/ask";
import { useWork } from "../module/work";
import { Text } from "../parts/controls";
import { AddFiles, MailNote, Save, textFile } from "../parts/files";
import { Spelt } from "../parts/job";
import { Status } from "../parts/problem";
import { Step } from "../parts/step";

/** What a party may be called, from what its user typed. */
export const asName = (typed: string): string =>
  typed
    .trim()
    .replace(/[^\p{L}\p{N}_]+/gu, "_")
    .replace(/^_+|_+$/g, "");

function PublicFile({ identity }: { identity: Held }) {
  const owner = ownerOf(identity.file);
  const text = `# This is a public key for qprod. It is safe to send.\n${identity.longKey}\n`;
  const [file] = useState(() => textFile(fileNameFor(owner, "public"), text));
  return (
    <Step title="Send the public file">
      <p>
        Mail <bdi class="file-name">{file.name}</bdi> to whoever writes the job. It holds no secret.
      </p>
      <Save file={file} label="Save the public file" isMain />
      <MailNote
        text={`The attached file is the public key of ${owner} for our qprod job. Please put it in the job, and ring me so that I can read you the key.`}
      />
      <p>This is your key. The other parties will ask you to read it out over the telephone.</p>
      <Spelt text={identity.key ?? ""} />
      <p>
        When the job file reaches you, go to <a href="#part">Take part</a>. If you are the one who
        writes it, go to <a href="#write">Write a job</a>.
      </p>
    </Step>
  );
}

export function Identity() {
  const [desk, [typed, setTyped], making] = [useDesk(), useState(""), useWork<File>()];
  const identity = ofKind(desk.held, "identity").at(-1);
  const make = (event: Event): void => {
    event.preventDefault();
    making.start(async (watch) => {
      if (!asName(typed))
        throw refusal("there is no name", "type a short one for your organisation");
      const { facts } = await ask("keygen", {}, watch);
      const file = textFile(fileNameFor(asName(typed), "secret"), facts.secret);
      await desk.add([file]);
      return file;
    });
  };
  return (
    <div class="narrow">
      <h1>Get an identity</h1>
      <p class="lead">
        An identity is two files. You keep the secret one, and send the public one. One identity
        serves for all your jobs.
      </p>
      {!making.value && !identity && (
        <Step title="Make your identity">
          <form onSubmit={make}>
            <Text
              label="A short name for your organisation"
              hint="One word is best, such as hospital or council."
              value={typed}
              onChange={setTyped}
            />
            <button type="submit" class="main">
              Make my identity
            </button>
          </form>
          <Status work={making} doing="Making your identity" />
          <p>If you have one already, add its secret file to get the public one again.</p>
          <AddFiles label="Add my secret file" />
        </Step>
      )}
      {making.value && (
        <Step title="Keep the secret file" takesFocus>
          <div class="box warning">
            <p>
              <strong>
                Never send <bdi class="file-name">{making.value.name}</bdi> to anybody.
              </strong>{" "}
              Whoever has it can pose as you, and open what is sealed to you.
            </p>
          </div>
          <p>
            Save it where only you can read it. You need it at every step, and this page keeps no
            copy.
          </p>
          <Save file={making.value} label="Save the secret file" isMain isOnlyCopy />
        </Step>
      )}
      {identity && <PublicFile key={identity.key} identity={identity} />}
    </div>
  );
}
