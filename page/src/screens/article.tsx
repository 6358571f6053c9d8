import { useState } from "preact/hooks";
import { useAnswer } from "../module/work";
import { asChoices, Select } from "../parts/controls";
import { Status } from "../parts/problem";

const ORDERS = ["2", "3", "5", "7"];

export function Article() {
  const [inputs, setInputs] = useState({ field: "5", a: "2", b: "4" });
  const [shown, setShown] = useState(2);
  const explained = useAnswer("explain", inputs);
  const steps = explained.value?.facts.trim().split(/\n+(?=\d\. )/) ?? [];
  const elements = asChoices(Array.from({ length: Number(inputs.field) }, (_, own) => String(own)));
  const setField = (field: string): void => {
    const [a, b] = [inputs.a, inputs.b].map((own) => String(Number(own) % Number(field)));
    setInputs({ field, a: a ?? "0", b: b ?? "0" });
  };
  return (
    <div class="narrow">
      <h1>The article behind qprod</h1>
      <p class="lead">
        In Christensen and Popovski’s{" "}
        <cite>Private Product Computation Using Quantum Entanglement</cite>, Alice and Bob each hold
        a secret number and half of an entangled pair. Each changes their half and sends it to
        Charlie, who learns the product of the numbers and nothing else.
      </p>
      <p>
        This screen simulates one such product. Real jobs on this page use no quantum hardware and
        have no quantum security: a shared random pad stands in for each pair.
      </p>
      <div class="side-by-side">
        <Select
          label="Numbers modulo"
          choices={asChoices(ORDERS)}
          value={inputs.field}
          onChange={setField}
        />
        <Select
          label="Alice’s number"
          choices={elements}
          value={inputs.a}
          onChange={(a) => setInputs({ ...inputs, a })}
        />
        <Select
          label="Bob’s number"
          choices={elements}
          value={inputs.b}
          onChange={(b) => setInputs({ ...inputs, b })}
        />
      </div>
      <div aria-live="polite">
        {steps.slice(0, shown).map((step, index) => (
          // biome-ignore lint/a11y/noNoninteractiveTabindex: a wide step must scroll by keyboard.
          <pre key={index} class="wide" tabIndex={0}>
            {step}
          </pre>
        ))}
      </div>
      <div class="buttons">
        <button
          type="button"
          class="main"
          onClick={() => setShown(shown < steps.length ? shown + 1 : 2)}
        >
          {shown < steps.length ? "Next step" : "Back to the first step"}
        </button>
        <button type="button" onClick={explained.again}>
          Draw another encoding
        </button>
      </div>
      <Status work={explained} doing="Simulating" again={explained.again} />
    </div>
  );
}
