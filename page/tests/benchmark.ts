// A sender's time in the page, from its button to its files, beside the command's on one thread.
// `benchmarks/run page` runs this, and gives it a release build in QPROD.
import { copyFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { cellsOf, expect, test, words } from "./support/world";

const SHRINK = Number(process.env.QPROD_SHRINK ?? 1);
const JOBS = {
  intersect: () => ["intersect", "--count"],
  table: (rows) =>
    words(`table --by north.group=g0,g1,g2,g3,g4,g5,g6,g7 --sum south.amount --max-keys ${rows}`),
};

function inputs(world, rows) {
  const lines = (first, cell) =>
    Array.from({ length: rows }, (_, row) => `user${first + row}@mail.example,${cell(row)}\n`).join(
      "",
    );
  return {
    north: world.write("north.csv", `email,group\n${lines(0, (row) => `g${row % 8}`)}`),
    south: world.write(
      "south.csv",
      `email,amount\n${lines(rows / 2, (row) => (row % 9973) / 100)}`,
    ),
  };
}

async function inThePage(world, person, input) {
  await person.reopen();
  await person.add(
    world.path("job/job.toml"),
    world.path(`${person.name}.key`),
    input,
    ...world.mailFor(person.name),
  );
  await person.field("Column of the identifier").first().selectOption("email");
  const seconds = await person.button("Make the sealed files").evaluate(async (button) => {
    const start = performance.now();
    button.click();
    while (!document.querySelector(".to-mail, .problem") || button.isConnected)
      await new Promise((next) => setTimeout(next, 5));
    return (performance.now() - start) / 1000;
  });
  for (const to of person.name === "north" ? ["south", "notary"] : ["notary"]) {
    const saved = await person.save(`Save the file for ${to}`);
    copyFileSync(saved, world.path(`post/${basename(saved)}`));
    rmSync(saved);
  }
  return seconds;
}

function byTheCommand(world, name, input) {
  const start = performance.now();
  world.send(name, input, ...words("--key email --threads 1 --receipt receipt.json"));
  rmSync(world.path("receipt.json"));
  return (performance.now() - start) / 1000;
}

test("benchmark", async ({ world }) => {
  world.init("intersect");
  const [people, figures] = [[await world.person("north"), await world.person("south")], []];
  await people[1].add(world.path("south.key"));
  for (const [rows, turns] of [
    [1e5 / SHRINK, 3],
    [1e6 / SHRINK, 1],
  ]) {
    const files = inputs(world, rows);
    for (const [job, options] of Object.entries(JOBS)) {
      const best = people.map(({ name }) => ({
        job,
        rows,
        sender: name,
        page: Infinity,
        command: Infinity,
      }));
      for (let turn = 0; turn < turns; turn++) {
        world.init(options(rows));
        for (const own of best)
          own.command = Math.min(own.command, byTheCommand(world, own.sender, files[own.sender]));
        const expected = world.qprod(world.as("receive", "notary"), "post");
        const counts =
          job === "table"
            ? cellsOf(expected)
                .slice(1)
                .map((row) => row[1])
            : [expected];
        expect(counts.reduce((sum, count) => sum + Number(count), 0)).toBe(rows / 2);
        for (const file of readdirSync(world.path("post"))) rmSync(world.path(`post/${file}`));

        for (const [index, own] of best.entries())
          own.page = Math.min(own.page, await inThePage(world, people[index], files[own.sender]));
        expect(world.qprod(world.as("receive", "notary"), "post")).toBe(expected);
      }
      figures.push(...best);
    }
  }
  writeFileSync(process.env.QPROD_FIGURES, JSON.stringify(figures));
});
