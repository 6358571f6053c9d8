// Plays every party of one job on built-in files, through the same steps as a real one.
import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import ads from "../../../examples/ads.csv";
import sales from "../../../examples/sales.csv";
import { ask, type Watch } from "../module/ask";
import type { Input, Job, Posted, Seat } from "../module/requests";
import { useWork } from "../module/work";
import { FirstRows } from "../parts/data";
import { textFile } from "../parts/files";
import { Question } from "../parts/job";
import { Status } from "../parts/problem";
import { ResultView } from "../parts/result";
import { Sentences } from "../parts/rows";
import { Step } from "../parts/step";
import { emptyRecord } from "../storage/record";

const NAMES = ["agency", "shop", "solicitor"] as const;
const input = (name: string, text: string): Input => ({
  file: textFile(name, text),
  reading: { key: "customer" },
});
const [ADS, SALES] = [input("ads.csv", ads), input("sales.csv", sales)];
const OPTIONS = {
  by: [{ column: "agency.campaign", values: ["post", "radio", "search"] }],
  sum: ["shop.amount"],
  result_to: ["agency"],
  min_count: "5",
  max_keys: "100",
};

type Made = { facts: Posted; files: File[] };

function Mailed({ job, made }: { job: Job; made: Made }) {
  const each = made.facts.files.map(
    ({ to, name, size }) => `${name} (${size}) goes to the ${job.parties[to]?.name}.`,
  );
  return <Sentences of={each} />;
}

/** Each step does its work, and yields its title, what it shows, and the label of the next. */
async function* play(watch: () => Watch): AsyncGenerator<[string, VNode, string]> {
  const [ofAds, ofSales] = await Promise.all([
    ask("preview", { input: ADS }, watch()),
    ask("preview", { input: SALES }, watch()),
  ]);
  yield [
    "Two files that must stay apart",
    <>
      <p>An agency knows which campaign each customer saw. A shop knows what each spent.</p>
      <FirstRows file={ADS.file} preview={ofAds.facts} />
      <FirstRows file={SALES.file} preview={ofSales.facts} />
    </>,
    "Agree on a job",
  ];

  const keys = await Promise.all(NAMES.map(() => ask("keygen", {}, watch())));
  const parties = NAMES.map((name, index) => ({ name, key: keys[index]?.facts.longKey ?? "" }));
  const { facts: job } = await ask(
    "draft",
    { job: "table", options: OPTIONS, parties, universe: null },
    watch(),
  );
  yield [
    "They agree on a job",
    <>
      <p>
        Each party gets an identity, and a solicitor agrees to be the third party. The agency writes
        the job.
      </p>
      <Question job={job} />
      <Sentences of={job.learns} />
    </>,
    "Send as the agency",
  ];

  const seat = (party: number, ...steps: Made[]): Seat => {
    const names = steps.flatMap(({ facts }) =>
      facts.files.filter(({ to }) => to === party).map(({ name }) => name),
    );
    return {
      job: { file: textFile("job.toml", job.text ?? ""), universe: null },
      identity: textFile("example.key", keys[party]?.facts.secret ?? ""),
      mail: steps.flatMap(({ files }) => files).filter(({ name }) => names.includes(name)),
      record: emptyRecord(0),
    };
  };
  const sending = { budget: "", isConfirmed: false };
  const first = await ask("send", { ...sending, seat: seat(0), input: ADS }, watch());
  yield [
    "The agency sends",
    <>
      <p>
        Its page makes a message and an invitation. The invitation holds a random secret, and no
        data.
      </p>
      <Mailed job={job} made={first} />
    </>,
    "Answer as the shop",
  ];

  const second = await ask("send", { ...sending, seat: seat(1, first), input: SALES }, watch());
  yield [
    "The shop answers",
    <>
      <p>
        With the invitation, its page scrambles the sales so that they fit the agency’s message.
      </p>
      <Mailed job={job} made={second} />
    </>,
    "Combine as the solicitor",
  ];

  const combined = await ask("combine", seat(2, first, second), watch());
  yield [
    "The solicitor combines the messages",
    <>
      <p>What comes out is still scrambled, and only the agency can open it.</p>
      <Mailed job={job} made={combined} />
    </>,
    "Open the result as the agency",
  ];

  const receiving = {
    seat: seat(0, combined),
    ending: "csv",
    sharedKeys: false,
    rowNumbers: false,
  };
  const { facts: result } = await ask("receive", receiving, watch());
  yield ["The agency opens the result", <ResultView key="result" result={result} />, ""];
}

export function Example() {
  const [steps, setSteps] = useState<[string, VNode, string][]>([]);
  const [work, watch] = [useWork<void>(), useRef<Watch>({})];
  const playing = useRef<ReturnType<typeof play> | undefined>(undefined);
  const next = steps.at(-1)?.[2];
  const goOn = (): void =>
    work.start(async (own) => {
      watch.current = own;
      // A step that failed or was cancelled has ended the generator, so the example starts again.
      const earlier = playing.current ? steps : [];
      const generator = playing.current ?? play(() => watch.current);
      playing.current = undefined;
      const { done, value } = await generator.next();
      playing.current = generator;
      if (!done) setSteps([...earlier, value]);
    });
  return (
    <div class="narrow">
      <h1>An example</h1>
      <p class="lead">
        How much did the people who saw each campaign spend? Here you play all three parties, on
        made-up files. Each step really runs, and nothing is saved.
      </p>
      {steps.map(([title, shown], index) => (
        <Step key={title} title={title} takesFocus={index === steps.length - 1}>
          {shown}
        </Step>
      ))}
      {next === "" ? (
        <p>
          To do this with real partners, start with <a href="#identity">Get an identity</a>.
        </p>
      ) : (
        <button type="button" class="main" disabled={work.isBusy} onClick={goOn}>
          {next && (playing.current || work.isBusy) ? next : "Start the example"}
        </button>
      )}
      <Status work={work} doing="Working" />
    </div>
  );
}
