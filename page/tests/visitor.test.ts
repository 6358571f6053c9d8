// Somebody who only wants to understand, and the page's promises to everybody.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { homedir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { PAGE, ROOT } from "./support/person";
import { cellsOf, example, expect, test, words } from "./support/world";

test("the example plays every party, by keyboard alone and in a narrow window", async ({
  world,
}) => {
  const visitor = await world.person("visitor");
  const { page } = visitor;
  const reach = async (target) => {
    await expect(target).toBeEnabled();
    for (
      let presses = 0;
      presses < 30 && !(await target.evaluate((own) => own === document.activeElement));
      presses++
    ) {
      await page.keyboard.press("Tab");
    }
    await expect(target).toBeFocused();
    await page.keyboard.press("Enter");
  };
  // 320 pixels is a window of 1,280 at 400%.
  await page.setViewportSize({ width: 320, height: 450 });
  await reach(page.getByRole("link", { name: "An example", exact: true }));
  const steps = [
    "Start the example",
    "Agree on a job",
    "Send as the agency",
    "Answer as the shop",
    "Combine as the solicitor",
    "Open the result as the agency",
  ];
  for (const step of steps) await reach(visitor.button(step));

  const job = words(
    "--key customer --by alice.campaign=post,radio,search --sum bob.amount --min-count 5",
  );
  const expected = cellsOf(world.qprod("table", example("ads.csv"), example("sales.csv"), job));
  expect((await visitor.rowsOf("The result has 3 rows.")).slice(1)).toEqual(expected.slice(1));
  for (const screen of [
    "An example",
    "Start",
    "Get an identity",
    "Write a job",
    "Take part",
    "The article",
  ]) {
    await visitor.goTo(screen);
    await visitor.audit();
    expect(
      await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth),
      screen,
    ).toBe(true);
  }
});

test("the article's product is shown step by step", async ({ world }) => {
  const visitor = await world.person("visitor");
  await visitor.goTo("The article");
  await visitor.field("Numbers modulo").selectOption("7");
  await visitor.field("Alice’s number").selectOption("3");
  await visitor.sees("In GF(7), Alice holds a = 3 and Bob holds b = 4.");
  for (let step = 2; step <= 5; step++) await visitor.press("Next step");
  await visitor.sees(/and multiplies: \d · \d = 5\./);
  await visitor.sees("5. That is all he learns.");
});

test("from a web server the page works too, and can reach not even that", async ({ world }) => {
  const asked = [];
  const server = createServer((request, response) => {
    asked.push(request.url);
    response.setHeader("content-type", "text/html").end(readFileSync(PAGE));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const address = `http://127.0.0.1:${server.address().port}/`;
  try {
    const visitor = await world.person("visitor");
    await visitor.page.goto(address);
    await visitor.getIdentity();
    const tries = await visitor.page.evaluate(() => {
      const attempt = `fetch("${location.origin}/leak").then(() => "sent", () => "refused")`;
      const worker = new Worker(URL.createObjectURL(new Blob([`${attempt}.then(postMessage)`])));
      const fromWorker = new Promise((resolve) =>
        worker.addEventListener("message", ({ data }) => resolve(data)),
      );
      return Promise.all([
        fetch("/leak").then(
          () => "sent",
          () => "refused",
        ),
        fromWorker,
      ]);
    });
    expect(tries).toEqual(["refused", "refused"]);
    expect(asked).toEqual(["/"]);
    // The watch on requests, which every other test relies on, has seen this one.
    expect(visitor.faults.splice(0)).toContain(`a request for ${address}`);
  } finally {
    server.close();
    server.closeAllConnections();
  }
});

test("the page has its SHA-256 beside it, and no path of the machine that built it", () => {
  const page = readFileSync(PAGE);
  expect(readFileSync(`${PAGE}.sha256`, "utf8")).toBe(
    `${createHash("sha256").update(page).digest("hex")}  qprod.html\n`,
  );
  const module = gunzipSync(Buffer.from(page.toString().match(/id="module">([^<]*)/)[1], "base64"));
  for (const path of [ROOT, join(homedir(), ".cargo")])
    expect(module.includes(path) || page.includes(path), path).toBe(false);
});
