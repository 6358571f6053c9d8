import { render } from "preact";
import { App } from "./app";
import { useAnswer } from "./module/work";
import { ProblemBox } from "./parts/problem";

import { copies } from "./storage/copies";

function Starting() {
  const { value, problem } = useAnswer("catalogue", {});
  if (value) return <App catalogue={value.facts} />;
  return (
    <main class="screen">
      <h1>qprod</h1>
      {problem ? <ProblemBox problem={problem} /> : <p role="status">Starting…</p>}
    </main>
  );
}

// Looking at the copies deletes those that are too old.
void copies();
render(<Starting />, document.getElementById("page") ?? document.body);
