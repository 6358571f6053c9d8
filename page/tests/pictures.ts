// Makes the manual's pictures of the page: scripts/test-page --project pictures
import { join } from "node:path";
import { ROOT } from "./support/person";
import { study } from "./support/study";
import { expect, test } from "./support/world";

/** The steps that each picture shows, from the first to the last. With none it shows the window. */
const STEPS = {
  start: [],
  identity: ["Keep the secret file", "Send the public file"],
  write: [],
  job: ["The job"],
  check: ["Your invitation", "Check, and send"],
  sent: ["Your files to mail"],
  missing: ["Your identity", "The senders’ messages"],
  combined: ["Pass the result on"],
  result: ["The result"],
};
const MARGIN = 12;

async function look({ page }, name) {
  await expect(page.locator(".busy:visible")).toHaveCount(0);
  await page.evaluate(() => document.activeElement.blur());
  const path = join(process.env.QPROD_PICTURES ?? join(ROOT, "docs/guide/pictures"), `${name}.png`);
  if (name === "write")
    await page
      .getByRole("heading", { name: "What the result shows" })
      .evaluate((own) => scrollTo(0, own.offsetTop - 40));
  if (STEPS[name].length === 0)
    return page.screenshot({
      path,
      clip: { x: 0, y: 0, width: 1280, height: name === "start" ? 740 : 900 },
    });

  await page.evaluate(() => scrollTo(0, 0));
  const boxOf = (title) =>
    page
      .locator(".step:visible", {
        has: page.locator("h2").getByText(new RegExp(`^${title}(Done)?$`)),
      })
      .boundingBox();
  const [first, last] = [await boxOf(STEPS[name][0]), await boxOf(STEPS[name].at(-1))];
  const clip = {
    x: first.x - MARGIN,
    y: first.y - MARGIN,
    width: first.width + 2 * MARGIN,
    height: last.y + last.height - first.y + 2 * MARGIN,
  };
  await page.screenshot({ path, clip, fullPage: true });
}

test("pictures", ({ world }) => study(world, look).then(() => {}));
