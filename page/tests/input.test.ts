// Files as people have them, and what the page does when they or it go wrong.
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { ROOT } from "./support/person";
import { example, expect, test, words } from "./support/world";

const KEY = "Column of the identifier";
const SEND = "Make the sealed files";
const seed = (name) => join(ROOT, "fuzz/seeds/formats", name);
const workbook = (name) => join(ROOT, "crates/qprod-io/tests/fixtures/workbooks", name);

async function firstSender(world, job, ...files) {
  const jobFile = world.init(job);
  const north = await world.person("north");
  await north.add(jobFile, world.path("north.key"), ...files);
  return north;
}

test("every format is read as the command reads it", async ({ world }) => {
  const north = await firstSender(world, words("intersect --count"));
  const files = [
    ...[
      "table.gz",
      "table.zip",
      "table.zst",
      "records.jsonl",
      "delta.parquet",
      "dictionary.parquet",
      "keys.npy",
    ].map(seed),
    ...["calculated.xlsx", "calculated.xls", "calculated.ods", "kinds.xlsb"].map(workbook),
    world.write(
      "wide.csv",
      Buffer.from("\ufeffname;town\r\nZoë;Århus\r\nÉlise;Nîmes\r\n", "utf16le"),
    ),
    world.write("old.csv", Buffer.from("name\ttown\nZo\xeb\tK\xf6ln\n", "latin1")),
  ];
  for (const file of files) {
    await north.add(file);
    const [columns] = await north.rowsOf(`The first rows of ${basename(file)}`);
    const key = file.endsWith(".npy") ? "" : columns.find((name) => name !== "(no name)");
    await north.field(KEY).first().selectOption(key);
    const checked = world.attempt(
      "check",
      "job/job.toml",
      "--as",
      "north",
      "--input",
      file,
      "--key",
      key,
    );
    const said =
      checked.status === 2
        ? checked.stderr.replace("error: ", "").split(";")[0]
        : checked.stdout.split("\n")[0];
    expect(said).toContain(file);
    await north.sees(said.replace(file, basename(file)));
    await north.press(`Remove ${basename(file)}`);
  }
});

test("a refusal and a warning come with the controls that settle them", async ({ world }) => {
  const rows = ["01/02/1990,5,x", "03/04/1991,7,x", "05/06/1992,n/a,x"];
  const data = world.write("mine.csv", `born,Spend,note\n${rows.join("\n")}\n`);
  const north = await firstSender(
    world,
    words("table --key-kind date --sum north.amount --max-keys 2"),
    data,
  );
  await north.field(KEY).selectOption("born");
  const problem = north.page.locator(".problem:visible");

  await north.sees("mine.csv, line 1: there is no column 'amount'");
  await north.audit();
  await north.field("The job’s “amount” is", problem).selectOption("Spend");
  await north.press("Apply");
  await north.sees("could have the day or the month first");
  await north.press("Order of day and month: dmy");
  await north.sees("mine.csv, line 4, column 'Spend': 'n/a' is not a number");
  await north.audit();

  // The mended file takes the place of the first, and all that was chosen still holds.
  await north.add(world.write("mine.csv", world.read(data).replace("n/a", "9")));
  await north.sees("it has 3 keys, and the job allows 2");
  await north.sees("“Most people in either file” can be changed only in the job");
  await north.press("Write a changed job", problem);
  await north.field("Most people in either file").fill("3");
  await north.sees("Each sender mails one sealed message to notary");
  await north.press("Take part in this job");
  await north.sees("mine.csv has 3 rows and 3 keys");
});

test("files that are not what they seem are named, with what to do", async ({ world }) => {
  const jobFile = world.init(words("intersect"));
  world.send("north", example("foodbank.csv"), "--key", "email");
  world.send("south", example("shelter.csv"), "--key", "email");
  const [first, second] = world.mailFor("notary");
  const notary = await world.person("notary");

  await notary.add(
    world.write("job.toml", world.read(jobFile).replace("ignore_case", "ignore_cases")),
  );
  await notary.sees(/job.toml, line \d+: unknown field `ignore_cases`/);
  await notary.add(jobFile, world.write("cut.txt", world.read("north.pub").slice(0, 900)));
  await notary.sees("cut.txt: the long key is mistyped or cut short");
  world.qprod("keygen", "-o", "stranger.key");
  await notary.add(world.path("stranger.key"));
  await notary.sees("stranger.key is not the identity of any of this job's parties");

  await notary.add(world.path("notary.key"), ...world.mailFor("south"), first);
  await notary.sees("is sealed to somebody other than notary");
  await notary.add(world.write("short.qprod", readFileSync(second).subarray(0, -20)));
  await notary.sees(/short.qprod.* is damaged, cut short or added to/);
  await notary.audit();
  await notary.press("Remove short.qprod");
  await notary.add(second);
  await notary.sees("The result has");
});

test("users' text stays text", async ({ world }) => {
  const texts = ["<img src=x onerror=alert(1)>", "=1+1", "</table><h1>x"];
  const data = world.write(
    "<b>bold.csv",
    `id,<i>group\n${texts.map((text, id) => `${id},${text}`).join("\n")}\n`,
  );
  const jobFile = world.init(
    "table",
    "--by",
    `north.<i>group=${texts.join(",")}`,
    "--max-keys",
    "3",
  );
  for (const name of ["north", "south"]) world.send(name, data, "--key", "id");
  const [north, notary] = [await world.person("north"), await world.person("notary")];
  await north.add(jobFile, world.path("north.key"), data);
  expect(await north.rowsOf("The first rows of <b>bold.csv")).toEqual([
    ["id", "<i>group"],
    ...texts.map((text, id) => [`${id}`, text]),
  ]);
  await notary.add(jobFile, world.path("notary.key"), ...world.mailFor("notary"));
  await expect(notary.page.locator(".charts tbody th")).toHaveText(texts);
  expect(world.read(await notary.save("Save as CSV"))).toContain("'=1+1");
  for (const { page } of [north, notary])
    await expect(page.locator("img, h1:visible")).toHaveCount(1);
});

test("a file too large for the memory is refused, and the invitation still serves", async ({
  world,
}) => {
  const jobFile = world.init("intersect");
  const south = await world.person("south", () => {
    Object.defineProperty(navigator, "deviceMemory", { get: () => window.gigabytes ?? 8 });
  });
  await south.add(world.path("south.key"));
  world.send("north", example("foodbank.csv"), "--key", "email");
  const large = world.write(
    "large.txt",
    Array.from({ length: 400_000 }, (_, row) => `person${row}@example.org\n`).join(""),
  );
  await south.add(jobFile, large, ...world.mailFor("south"));
  await expect(south.button(SEND)).toBeVisible();

  await south.page.evaluate(() => Object.assign(window, { gigabytes: 0.03 }));
  await south.press(SEND);
  await south.sees("this needs more than the 15 MB of memory");
  await south.sees("take this step with the qprod command");
  await south.audit();

  await south.page.evaluate(() => Object.assign(window, { gigabytes: 8 }));
  await south.press(SEND);
  await south.sees("Your files to mail");
});

test("work can be cancelled, and a fault in the module leaves the page usable", async ({
  world,
}) => {
  const north = await firstSender(world, words("intersect"), example("foodbank.csv"));
  await north.field(KEY).first().selectOption("email");
  await expect(north.button(SEND)).toBeVisible();
  const once = (change) =>
    north.page.evaluate(`{
      const post = Worker.prototype.postMessage;
      Worker.prototype.postMessage = function (message) {
        Worker.prototype.postMessage = post;
        ${change}
      };
    }`);

  await once("/* The worker never answers. */");
  await north.press(SEND);
  await north.press("Cancel");
  await north.sees("Cancelled.");

  await once("/* Nor does this one. */");
  await north.press(SEND);
  await north.field(KEY).first().selectOption("since");
  await north.sees("Cancelled.");
  await expect(north.button(SEND)).toBeEnabled();

  await once("post.call(this, { ...message, request: '{}' })");
  await north.press(SEND);
  await north.sees("the page has a fault of its own");

  await north.press(SEND);
  await north.sees("Your files to mail");
});

test("a Parquet file that makes its library panic gets the command's error", async ({ world }) => {
  const north = await firstSender(world, words("intersect"));
  const bytes = readFileSync(seed("dictionary.parquet"));
  bytes[7] = 0;
  const damaged = world.write("damaged.parquet", bytes);
  const said = "this Parquet file is damaged or cut short (its parts do not fit together)";
  expect(world.attempt("intersect", damaged, damaged, "--key", "k").stderr).toContain(said);
  await north.add(damaged);
  await north.sees(said);
});
