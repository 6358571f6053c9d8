// Hooks that follow long work, and let the user cancel it.
import { useEffect, useRef, useState } from "preact/hooks";
import { type Answer, ask, type Progress, problemOf, type Watch } from "./ask";
import type { Problem, Requests } from "./requests";

export interface Work<T> {
  /** The last outcome, which stays while later work is under way. */
  value?: T;
  problem?: Problem;
  isBusy: boolean;
  isCancelled?: boolean;
  progress?: Progress;
  cancel: () => void;
}

type Task<T> = (watch: Watch) => Promise<T>;

/** Work that starts when `start` is called. Starting again ends what is under way. */
export function useWork<T>(): Work<T> & { start: (task: Task<T>) => void; clear: () => void } {
  const [state, setState] = useState<Omit<Work<T>, "cancel">>({ isBusy: false });
  const current = useRef<AbortController | undefined>(undefined);
  useEffect(() => () => current.current?.abort(), []);

  const start = (task: Task<T>): void => {
    current.current?.abort();
    const own = new AbortController();
    current.current = own;
    const update: typeof setState = (next) => current.current === own && setState(next);
    update(({ value, problem }) => ({ value, problem, isBusy: true }));
    const onProgress = (progress: Progress): void => update((last) => ({ ...last, progress }));
    // A task that ends well despite a late cancellation may have spent an invitation, so it counts.
    task({ signal: own.signal, onProgress }).then(
      (value) => update({ value, isBusy: false }),
      (error) => {
        const isCancelled = own.signal.aborted;
        update({ isBusy: false, isCancelled, problem: isCancelled ? undefined : problemOf(error) });
      },
    );
  };
  const clear = (): void => {
    current.current?.abort();
    current.current = undefined;
    setState({ isBusy: false });
  };
  return { ...state, start, clear, cancel: () => current.current?.abort() };
}

const numbers = new WeakMap<File, number>();
let files = 0;

/** A text that changes whenever these details do. */
export function signature(details: unknown): string {
  return JSON.stringify(details, (_, value: unknown) => {
    if (!(value instanceof File)) return value;
    if (!numbers.has(value)) numbers.set(value, files++);
    return numbers.get(value);
  });
}

type Answered<Name extends keyof Requests> = Answer<Name> & { details: Requests[Name] };

/** Asks again whenever the `details` change, once they have rested for so many milliseconds. */
export function useAnswer<Name extends keyof Requests>(
  name: Name,
  details: Requests[Name] | null,
  rest = 0,
): Work<Answered<Name>> & { again: () => void } {
  const work = useWork<Answered<Name>>();
  const [wanted, [asked, setAsked]] = [signature(details), useState("")];
  const again = (): void => {
    setAsked(wanted);
    if (!details) work.clear();
    else
      work.start(async (watch) => {
        await new Promise((resolve) => setTimeout(resolve, rest));
        return { ...(await ask(name, details, watch)), details };
      });
  };
  useEffect(again, [wanted]);
  if (!details) return { isBusy: false, cancel: work.cancel, again };
  return { ...work, isBusy: work.isBusy || asked !== wanted, again };
}
