// Adding files to the page, and saving files from it.
import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { type Held, useDesk } from "../desk";
import { ProblemBox } from "./problem";

interface AddProps {
  label: string;
  isMain?: boolean;
  onFiles?: (files: File[]) => unknown;
}

export function AddFiles({ label, isMain, onFiles }: AddProps) {
  const [desk, input] = [useDesk(), useRef<HTMLInputElement>(null)];
  const take = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    (onFiles ?? desk.add)([...(currentTarget.files ?? [])]);
    currentTarget.value = "";
  };
  return (
    <>
      <button
        type="button"
        class={isMain ? "main" : undefined}
        onClick={() => input.current?.click()}
      >
        {label}
      </button>
      <input ref={input} type="file" multiple hidden onChange={take} />
    </>
  );
}

export function DropZone({ children, ...add }: AddProps & { children: ComponentChildren }) {
  return (
    <div class="drop-zone">
      <p>{children}</p>
      <AddFiles {...add} />
    </div>
  );
}

const KINDS: Record<Held["kind"], string> = {
  job: "Job file",
  identity: "Your secret file",
  public: "A party’s public file",
  sealed: "Sealed file",
  data: "Data",
  unusable: "Cannot be used",
};

export function Tray() {
  const { held, remove } = useDesk();
  const heading = useRef<HTMLHeadingElement>(null);
  const drop = (file: File): void => {
    remove(file);
    heading.current?.focus();
  };
  return (
    <section class="tray">
      <h2 ref={heading} tabIndex={-1}>
        Your files
      </h2>
      <ul aria-live="polite">
        {held.map(({ file, kind, problem }) => (
          <li key={file.name}>
            <div>
              <span class="hint">{KINDS[kind]}</span>
              <bdi class="file-name">{file.name}</bdi>
            </div>
            <button
              type="button"
              class="quiet"
              aria-label={`Remove ${file.name}`}
              onClick={() => drop(file)}
            >
              Remove
            </button>
            {problem && <ProblemBox problem={problem} />}
          </li>
        ))}
      </ul>
      <DropZone label="Add files">
        Drop files anywhere on this page. They stay on this computer.
      </DropZone>
    </section>
  );
}

export function save(file: File, name = file.name): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = name;
  link.click();
  // The browser may ask where to save before it reads the file.
  setTimeout(() => URL.revokeObjectURL(link.href), 600_000);
}

interface SaveProps {
  file: File;
  name?: string;
  label: string;
  isMain?: boolean;
  /** Whether the file cannot be made again, so that closing the tab first earns a warning. */
  isOnlyCopy?: boolean;
}

export function Save({ file, name, label, isMain, isOnlyCopy }: SaveProps) {
  const [saved, setSaved] = useState<File>();
  const isSaved = saved === file;
  useEffect(() => {
    if (isSaved || !isOnlyCopy) return;
    const warn = (event: Event): void => event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [isSaved, isOnlyCopy]);
  const onClick = (): void => {
    save(file, name);
    setSaved(file);
  };
  return (
    <span class="save">
      <button type="button" class={isMain && !isSaved ? "main" : undefined} onClick={onClick}>
        {label}
      </button>
      <span role="status" class="hint">
        {isSaved && "Look in your downloads."}
      </span>
    </span>
  );
}

export const textFile = (name: string, text: string): File =>
  new File([text], name, { type: "application/octet-stream" });

export function MailNote({ text }: { text: string }) {
  const [outcome, setOutcome] = useState("");
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("Copied.");
    } catch {
      setOutcome("This browser does not let the page copy. Select the note, and copy it yourself.");
    }
  };
  return (
    <details>
      <summary>A note to paste into the mail</summary>
      <blockquote class="lines">{text}</blockquote>
      <span class="save">
        <button type="button" onClick={copy}>
          Copy the note
        </button>
        <span role="status" class="hint">
          {outcome}
        </span>
      </span>
    </details>
  );
}
