import { DropZone } from "../parts/files";

const TASKS = [
  ["identity", "Get an identity", "Every party does this once. It takes a minute."],
  ["write", "Write a job", "One party writes down the question, and what must stay hidden."],
  ["part", "Take part", "Read the job, send your message, or open the result."],
  ["example", "See an example", "Watch three made-up parties go from their files to a table."],
];

function Box({ x, y, name, has }: { x: number; y: number; name: string; has: string }) {
  return (
    <g transform={`translate(${x} ${y})`}>
      <rect width="170" height="68" rx="8" />
      <text x="85" y="30" class="name">
        {name}
      </text>
      <text x="85" y="51">
        {has}
      </text>
    </g>
  );
}

function WhoSendsWhat() {
  return (
    <svg class="diagram" viewBox="0 0 520 270" role="img">
      <title>
        The first sender mails an invitation to the second. Each mails one sealed message to the
        third party, from which the result comes.
      </title>
      <marker
        id="head"
        viewBox="0 0 10 10"
        refX="9"
        refY="5"
        markerWidth="6"
        markerHeight="6"
        orient="auto"
      >
        <path d="M0 0 10 5 0 10z" />
      </marker>
      <Box x={2} y={2} name="First sender" has="keeps its own file" />
      <Box x={2} y={200} name="Second sender" has="keeps its own file" />
      <Box x={348} y={70} name="Third party" has="sees neither file" />
      <path class="arrow" d="M87 72V196" />
      <path class="arrow" d="M174 36 344 92" />
      <path class="arrow" d="M174 234 344 120" />
      <path class="arrow" d="M433 140V212" />
      <text x="134" y="140">
        invitation
      </text>
      <text x="290" y="42">
        sealed message
      </text>
      <text x="298" y="212">
        sealed message
      </text>
      <text x="433" y="238" class="name">
        The result
      </text>
    </svg>
  );
}

export function Start({ onFiles }: { onFiles: (files: File[]) => void }) {
  return (
    <>
      <div class="opening">
        <div>
          <h1>Answer a question from two organisations’ files, without sharing them</h1>
          <p class="lead">
            Two organisations each keep their own file, and each mails one sealed message to a third
            party. From those comes an agreed answer, such as the people whom they share or a table
            of counts, and neither file is shown to anybody. That holds as long as the third party
            does not pool what it has with a sender.
          </p>
        </div>
        <WhoSendsWhat />
      </div>
      <DropZone label="Choose files" isMain onFiles={onFiles}>
        <strong>Has somebody sent you files?</strong> Drop them here, and the page will say what
        comes next.
      </DropZone>
      <ul class="tasks">
        {TASKS.map(([screen, label, hint]) => (
          <li key={screen} class="task">
            <a href={`#${screen}`}>{label}</a>
            <p>{hint}</p>
          </li>
        ))}
      </ul>
      <h2>Before you trust this page</h2>
      <ul class="sentences">
        <li>
          It works with the network off, and tells your browser to refuse it every connection.
        </li>
        <li>
          Whoever gave you this file could have changed it. Get it from a source that you trust, or
          have your IT department compare its SHA-256 with the published one.
        </li>
        <li>
          An answer can itself say a lot. Each job tells you what every party will learn, before you
          send.
        </li>
        <li>
          The privacy is that of ordinary cryptography, and is not quantum. The code has had no
          outside audit.
        </li>
      </ul>
    </>
  );
}
