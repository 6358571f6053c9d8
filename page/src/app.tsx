// The frame round the screens: the menu, and files that are dropped anywhere.
import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { DeskContext, type Held, useNewDesk } from "./desk";
import type { Catalogue, Job } from "./module/requests";
import { Article } from "./screens/article";
import { Example } from "./screens/example";
import { Identity } from "./screens/identity";
import { TakePart } from "./screens/part/take-part";
import { Start } from "./screens/start";
import { WriteJob } from "./screens/write/write-job";

const SCREENS = {
  start: "Start",
  identity: "Get an identity",
  write: "Write a job",
  part: "Take part",
  example: "An example",
  article: "The article",
};
type Screen = keyof typeof SCREENS;

function screenInAddress(): Screen {
  const name = location.hash.slice(1);
  return Object.hasOwn(SCREENS, name) ? (name as Screen) : "start";
}

/** The screen that has a use for these files, if the present one has none. */
function screenFor(added: Held[], present: Screen): Screen {
  const has = (...kinds: Held["kind"][]): boolean => added.some((own) => kinds.includes(own.kind));
  if (has("job", "sealed")) return "part";
  if (present === "write" || present === "part") return present;
  return has("public") ? "write" : "part";
}

function useDropping(take: (files: File[]) => void): boolean {
  const [depth, setDepth] = useState(0);
  const latest = useRef(take);
  latest.current = take;
  useEffect(() => {
    const on = (type: string, act: (files: File[]) => void): void =>
      addEventListener(type, (event) => {
        const { dataTransfer } = event as DragEvent;
        if (!dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        act([...dataTransfer.files]);
      });
    on("dragenter", () => setDepth((own) => own + 1));
    on("dragleave", () => setDepth((own) => Math.max(0, own - 1)));
    on("dragover", () => {});
    on("drop", (files) => {
      setDepth(0);
      latest.current(files);
    });
  }, []);
  return depth > 0;
}

export function App({ catalogue }: { catalogue: Catalogue }) {
  const desk = useNewDesk(catalogue);
  const [screen, setScreen] = useState(screenInAddress);
  const [jobToChange, setJobToChange] = useState<Job>();
  // A screen stays in the document once it has been seen, so that nothing typed in it is lost.
  const seen = useRef(new Set<Screen>()).current.add(screen);
  const main = useRef<HTMLElement>(null);

  useEffect(() => addEventListener("hashchange", () => setScreen(screenInAddress())), []);
  useEffect(() => {
    document.title = `${SCREENS[screen]} · qprod`;
    if (seen.size > 1) main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [screen]);

  const take = async (files: File[]): Promise<void> => {
    const added = await desk.add(files);
    location.hash = screenFor(added, screenInAddress());
  };
  const isDropping = useDropping(take);
  const change = (job: Job): void => {
    setJobToChange({ ...job });
    location.hash = "write";
  };
  const screens: Record<Screen, VNode> = {
    start: <Start onFiles={take} />,
    identity: <Identity />,
    write: <WriteJob jobToChange={jobToChange} />,
    part: <TakePart onChangeJob={change} />,
    example: <Example />,
    article: <Article />,
  };

  return (
    <DeskContext.Provider value={desk}>
      <header class="banner">
        <div>
          <span class="brand">qprod</span>
          <nav aria-label="Screens">
            {Object.entries(SCREENS).map(([name, label]) => (
              <a key={name} href={`#${name}`} aria-current={name === screen ? "page" : undefined}>
                {label}
              </a>
            ))}
          </nav>
        </div>
      </header>
      <main ref={main} tabIndex={-1} class={isDropping ? "dropping" : undefined}>
        {[...seen].map((name) => (
          <div key={name} class="screen" hidden={name !== screen}>
            {screens[name]}
          </div>
        ))}
      </main>
      <footer>
        qprod {catalogue.version}. This page works on your computer alone. It makes no connection,
        and forgets your files when you close it.
      </footer>
    </DeskContext.Provider>
  );
}
