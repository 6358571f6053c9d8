import { defineConfig } from "@playwright/test";

// The limits are for a test that hangs, and say nothing about speed.
export default defineConfig({
  outputDir: "../target/page/test-results",
  timeout: 600_000,
  expect: { timeout: Number(process.env.QPROD_PATIENCE ?? 120) * 1000 },
  reporter: "list",
  workers: 2,
  projects: [
    { name: "tests", testDir: "tests", testMatch: "*.test.ts" },
    { name: "pictures", testDir: "tests", testMatch: "pictures.ts" },
    { name: "benchmark", testDir: "tests", testMatch: "benchmark.ts" },
  ],
});
