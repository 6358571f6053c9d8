// Runs one request in the Rust module, and supplies what `host.rs` asks for.
import { after_a_trap, answer, initSync } from "qprod-module";
import type { FromWorker, ToWorker } from "./ask";

declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

const CHUNK_BYTES = 1 << 20;
/** A workbook or a Parquet file is read in several places at once. */
const CHUNKS_KEPT = 32;
/** So many bytes of a new file go to the browser at once, which may move them to its disk. */
const BLOB_BYTES = 16 << 20;
const PROGRESS_MILLISECONDS = 100;

const tell = (message: FromWorker): void => postMessage(message);

function reader(files: File[]): (file: number, position: number, into: Uint8Array) => number {
  const chunks = new Map<string, Uint8Array>();
  return (number, position, into) => {
    const start = position - (position % CHUNK_BYTES);
    const [file, name] = [files[number], `${number} ${start}`];
    let chunk = chunks.get(name);
    if (!chunk) {
      try {
        if (!file) return -1;
        const part = file.slice(start, start + CHUNK_BYTES);
        chunk = new Uint8Array(new FileReaderSync().readAsArrayBuffer(part));
        if (chunk.length !== part.size) return -1;
      } catch {
        return -1;
      }
      const [oldest] = chunks.keys();
      if (oldest && chunks.size === CHUNKS_KEPT) chunks.delete(oldest);
      chunks.set(name, chunk);
    }
    const wanted = chunk.subarray(position - start, position - start + into.length);
    into.set(wanted);
    return wanted.length;
  };
}

class NewFile {
  private blobs: Blob[] = [];
  private buffer = new Uint8Array(BLOB_BYTES);
  private used = 0;

  write(bytes: Uint8Array): void {
    for (let rest = bytes; rest.length > 0; ) {
      const part = rest.subarray(0, BLOB_BYTES - this.used);
      this.buffer.set(part, this.used);
      this.used += part.length;
      rest = rest.subarray(part.length);
      if (this.used === BLOB_BYTES) this.flush();
    }
  }

  private flush(): void {
    this.blobs.push(new Blob([this.buffer.subarray(0, this.used)]));
    this.used = 0;
  }

  /** Throws if the browser had no room, which shows only when a blob is read. */
  whole(name: string): File {
    this.flush();
    for (const blob of this.blobs) new FileReaderSync().readAsArrayBuffer(blob.slice(-1));
    return new File(this.blobs, name, { type: "application/octet-stream" });
  }
}

self.onmessage = ({ data: { module, request, files, memory } }: MessageEvent<ToWorker>) => {
  const made = new Map<string, NewFile>();
  let lastWords: string | undefined;
  let lastProgress = performance.now();
  const host = {
    read: reader(files),
    write(name: string, bytes: Uint8Array): void {
      const file = made.get(name) ?? new NewFile();
      made.set(name, file);
      file.write(bytes);
    },
    now: (): number => Date.now() / 1000,
    progress(stage: string, share: number): void {
      if (performance.now() - lastProgress < PROGRESS_MILLISECONDS) return;
      lastProgress = performance.now();
      tell({ progress: { stage, share } });
    },
    lastWords(reply: string): void {
      lastWords = reply;
    },
  };
  Object.assign(globalThis, { host });
  initSync({ module });
  try {
    const reply = answer(request, memory);
    tell({ reply, files: [...made].map(([name, file]) => file.whole(name)) });
  } catch (trap) {
    tell({ reply: lastWords ?? after_a_trap(String(trap)), files: [] });
  }
};
