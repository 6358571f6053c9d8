// What assemble.js supplies.

declare const WORKER_SOURCE: string;

declare module "qprod-module" {
  export function initSync(from: { module: WebAssembly.Module }): void;
  export function answer(request: string, memory: number): string;
  export function after_a_trap(cause: string): string;
}

declare module "*.csv" {
  const text: string;
  export default text;
}
