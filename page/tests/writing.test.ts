// The form for a job, against the command's own job files.
import { example, expect, test, words } from "./support/world";

const JOBS = [
  words(
    "intersect --count --key-kind id,date --ignore-case --pad-items 50 --result-to south --invitation-days 3",
  ),
  ["intersect", "--pad-width", "40", "--let", "tail=right(id, 4)", "--where", "north.age > 17"],
  [
    ...[
      "table",
      "--by",
      'north.area=a,"b, c"',
      "--by",
      "south.sex=F,M",
      "--sum",
      "north.price*south.units",
    ],
    ...words(
      "--rows south --mean south.units --keep north --first north.seen --last south.bought --min-count 5",
    ),
    ...words(
      "--show-zeros --disclose north.area --max-groups north=2 --digits 5 --decimals 1 --ignore-unknown --max-keys 70",
    ),
  ],
  words(
    "table --sum south.amount --epsilon 0.5 --clamp south.amount=0:500 --result-to north --result-to south",
  ),
  ["table", "--match", "2 of a:name,b:date,c", "--match", "d:email", "--round", "5"],
  words("regress --y sum(south.amount) --x north.sex=F,M north.age rows(south) --min-count 20"),
  [
    "link",
    "--match",
    "2 of a,b,c",
    ...words(
      "--take north.ward south.home --min-shared-keys 2 --pad-items 9 --pad-rows 12 --pad-width 30",
    ),
  ],
];

test("the form holds every option, and writes the command's job file", async ({ world }) => {
  const north = await world.person("north");
  const offered = new Set();
  for (const job of JOBS) {
    const jobFile = world.init(job);
    await north.reopen();
    await north.add(jobFile);
    await north.press("Write a changed job");
    await north.sees("mail it to every party");
    expect(world.read(await north.save("Save the job file"))).toBe(world.read(jobFile));
    const names = await north.page
      .locator("[data-option]")
      .evaluateAll((all) => all.map((own) => own.dataset.option));
    for (const name of names) offered.add(`--${name.replaceAll("_", "-")}`);
  }

  const flags = world
    .qprod("init", "--help")
    .split(/^\w.*:$/m)
    .find((part) => part.includes("--min-count"));
  const ofOtherJobs = words("--bits --keyed --scheme --field --modulus --universe --quiet --help");
  const wanted = flags.match(/^ +(-\w, )?--[a-z-]+/gm).map((flag) => flag.split(" ").at(-1));
  expect(wanted.length).toBeGreaterThan(30);
  expect(wanted.filter((flag) => !offered.has(flag) && !ofOtherJobs.includes(flag))).toEqual([]);

  for (const summary of await north.page.locator("summary:visible").all()) await summary.click();
  await north.audit();
});

test("the summary follows the form, and nothing typed is lost", async ({ world }) => {
  const north = await world.person("north");
  await north.goTo("Write a job");
  await north.sees("sender1 would learn the table, with rows of under 10 keys hidden");
  await north.audit();

  const by = north.group("Split the table by");
  await north.press("Add a column", by);
  await north.field("Column", by).fill("district");
  await north.sees("the parties must agree on its values beforehand");
  await north.audit();
  await north
    .field("Its values, one on each line")
    .fill(Array.from({ length: 300 }, (_, own) => `d${own}`).join("\n"));
  await north.field("sender1", north.group("Who reads the result")).uncheck();
  await north.sees("third_party would learn the table");
  await north.press("Make this change", north.page.locator(".saving", { hasText: "no secret" }));
  await north.sees("for each group of sender1.district how many keys its owner keeps in it");

  await north.field("Hide counts under").fill("ten");
  await north.sees("'ten' is not a whole number");
  await north.press("Go to “Hide counts under”");
  await expect(north.field("Hide counts under")).toBeFocused();
  await north.field("Which people do we share?").check();
  await north.sees("The job asks for the common items");
  await north.goTo("Start");
  await north.goTo("Write a job");
  await north.field("How many of them, and how much, in each group?").check();
  await expect(north.field("Hide counts under")).toHaveValue("ten");
});

test("a job with a public list is written, and then asks each party for that list", async ({
  world,
}) => {
  const expected = world.read(
    world.init("intersect", "--universe", example("catalogue.csv"), "--key", "sku"),
  );
  const north = await world.person("north");
  await north.add(world.path("job/job.toml"), example("catalogue.csv"));
  await north.sees("this job needs its list of every identifier");
  await north.field("Public list of all identifiers").selectOption("catalogue.csv");
  await north.press("Write a changed job");
  await north.unfold("Rare settings");
  await north.field("Public list of all identifiers").selectOption("catalogue.csv");
  await north.field("Column of the identifier").selectOption("sku");
  await north.sees("each also needs the public list");
  const beside = expected.replace(/file = ".*"/, 'file = "catalogue.csv"');
  expect(world.read(await north.save("Save the job file"))).toBe(beside);
});
