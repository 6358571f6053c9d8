import { readFileSync } from "node:fs";
import { study } from "./support/study";
import { cellsOf, example, expect, test, words } from "./support/world";

test("three parties with only the page get the command's table", async ({ world }) => {
  const { hospital, council, university } = await study(world, (person) => person.audit());

  const rehearsed = world.qprod(
    ["table", example("admissions.csv"), example("homes.csv")],
    ["--match", "3 of given:name,surname:name,born:date,postcode:id"],
    ["--where", "year(alice.admitted) = 2024", "--person", "patient", "--person", ""],
    words("--by alice.diagnosis=asthma,other --by bob.housing=damp,dry --min-count 10"),
  );
  const expected = cellsOf(rehearsed.replace("alice", "hospital").replace("bob", "council"));
  expect(expected).toHaveLength(5);
  expect(await hospital.rowsOf("The result has 4 rows.")).toEqual(expected);
  expect(cellsOf(world.read(await hospital.save("Save as CSV")))).toEqual(expected);

  const workbook = await hospital.save("Save for Excel");
  const counts = world.qprod("intersect", workbook, workbook, "--key", "count");
  expect(counts.trim().split("\n")).toEqual(
    expected
      .slice(1)
      .map((row) => row[2])
      .sort(),
  );
  expect(world.read(await hospital.save("Save the report"))).toContain("What each party learned");

  const receipts = [];
  for (const person of [hospital, council, university]) {
    receipts.push(JSON.parse(readFileSync(await person.save("Save the receipt"), "utf8")));
  }
  expect(receipts.map(({ party }) => party)).toEqual(["hospital", "council", "university"]);
  expect(new Set(receipts.map(({ run }) => run)).size).toBe(1);
  await expect(university.page.getByRole("table")).toHaveCount(0);

  const stored = await council.page.evaluate(async () => {
    const done = (request) =>
      new Promise((resolve) => request.addEventListener("success", () => resolve(request.result)));
    const open = await done(indexedDB.open("qprod"));
    const all = [...open.objectStoreNames].map((name) =>
      done(open.transaction(name).objectStore(name).getAll()),
    );
    const values = (await Promise.all(all)).flat();
    const files = await Promise.all(
      values.flatMap((own) => own.files ?? []).map((file) => file.slice(0, 21).text()),
    );
    return { text: JSON.stringify([values, localStorage, sessionStorage]), files };
  });
  expect(stored.text).toContain('"spent"');
  expect(stored.text).not.toMatch(/secret|HAZELLEY/i);
  expect(stored.files).toEqual(["age-encryption.org/v1"]);
});
