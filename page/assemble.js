// Puts the scripts, the styles and the module into one file: node assemble.js MODULE_FOLDER PAGE
import { createHash } from "node:crypto";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const LARGEST_PAGE = 10_000_000;
const [folder, page] = process.argv.slice(2).map((path) => resolve(path));

async function bundled(entry, define = {}) {
  const { outputFiles } = await build({
    absWorkingDir: fileURLToPath(new URL(".", import.meta.url)),
    entryPoints: [entry],
    alias: { "qprod-module": join(folder, "module.js") },
    loader: { ".csv": "text" },
    define,
    bundle: true,
    minify: true,
    format: "iife",
    target: "es2022",
    write: false,
  });
  return outputFiles[0].text;
}

const sha256 = (text) => createHash("sha256").update(text);
const worker = await bundled("src/module/worker.ts");
const script = await bundled("src/main.tsx", { WORKER_SOURCE: JSON.stringify(worker) });
// A worker from a blob inherits this policy, so it has no connection either.
const policy = [
  "default-src 'none'",
  `script-src 'sha256-${sha256(script).digest("base64")}' 'wasm-unsafe-eval'`,
  "worker-src blob:",
  "style-src 'unsafe-inline'",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
];
const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>qprod</title>
<style>${await bundled("src/style/all.css")}</style>
</head>
<body>
<noscript>This page does its work on your own computer, and needs JavaScript for that.</noscript>
<div id="page"></div>
<script type="text/plain" id="module">${readFileSync(join(folder, "module.gz"), "base64")}</script>
<script>${script}</script>
</body>
</html>
`;

if (Buffer.byteLength(html) >= LARGEST_PAGE) {
  throw new Error(`the page has ${Buffer.byteLength(html)} bytes, and must fit an e-mail`);
}
writeFileSync(`${page}.part`, html);
renameSync(`${page}.part`, page);
writeFileSync(`${page}.sha256`, `${sha256(html).digest("hex")}  ${basename(page)}\n`);
