// Asks the Rust module. Each request gets a worker of its own, so that ending the worker cancels the
// work, frees its memory and its secrets, and leaves nothing stuck after a fault.
import type { Problem, Replies, Requests } from "./requests";

export interface Progress {
  stage: string;
  share: number;
}

export interface ToWorker {
  module: WebAssembly.Module;
  request: string;
  files: File[];
  memory: number;
}

export type FromWorker = { progress: Progress } | { reply: string; files: File[] };

/** How whoever waits for some work can follow it and end it. */
export interface Watch {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export type Answer<Name extends keyof Replies> = { facts: Replies[Name]; files: File[] };

export class Refusal extends Error {
  constructor(readonly problem: Problem) {
    super(problem.cause);
  }
}

export function refusal(cause: string, remedy: string): Refusal {
  return new Refusal({ place: "", cause, remedy, controls: [] });
}

export function problemOf(error: unknown): Problem {
  if (error instanceof Refusal) return error.problem;
  const remedy = "try again in a recent Chrome, Edge or Firefox, or use the qprod command";
  return refusal(`this browser could not do the work (${error})`, remedy).problem;
}

/** A module can address 4 GB, and cannot use all of that. */
const MOST_MEMORY = 3e9;
/** The gigabytes of a computer whose browser does not say. */
const USUAL_GIGABYTES = 4;

function memoryLimit(): number {
  const { deviceMemory = USUAL_GIGABYTES } = navigator as { deviceMemory?: number };
  return Math.min(MOST_MEMORY, (deviceMemory * 1e9) / 2);
}

async function load(): Promise<{ module: WebAssembly.Module; script: string }> {
  const text = atob(document.getElementById("module")?.textContent ?? "");
  const packed = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) packed[index] = text.charCodeAt(index);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  const module = await WebAssembly.compile(await new Response(stream).arrayBuffer());
  const script = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
  return { module, script };
}

let loaded: ReturnType<typeof load> | undefined;

export async function ask<Name extends keyof Requests>(
  name: Name,
  details: Requests[Name],
  { signal, onProgress }: Watch = {},
): Promise<Answer<Name>> {
  loaded ??= load();
  const { module, script } = await loaded;
  signal?.throwIfAborted();
  const files: File[] = [];
  const request = JSON.stringify({ [name]: details }, (_, value: unknown) =>
    value instanceof File
      ? { number: files.push(value) - 1, name: value.name, size: value.size }
      : value,
  );

  const worker = new Worker(script);
  const answered = new Promise<Answer<Name>>((resolve, reject) => {
    signal?.addEventListener("abort", () => reject(signal.reason));
    worker.onerror = (event) => reject(event.message ?? "its worker did not start");
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      if ("progress" in data) return onProgress?.(data.progress);
      const { done, refused } = JSON.parse(data.reply);
      refused ? reject(new Refusal(refused)) : resolve({ facts: done, files: data.files });
    };
    worker.postMessage({ module, request, files, memory: memoryLimit() } satisfies ToWorker);
  });
  return answered.finally(() => worker.terminate());
}
