// The command takes each role in turn, and the page the other two.
import { copyFileSync } from "node:fs";
import { basename } from "node:path";
import { example, expect, NAMES, test, words } from "./support/world";

const PEOPLE = "3 of given:name,surname:name,born:date,postcode:id";
const JOBS = [
  {
    job: words("intersect --key-kind email"),
    files: ["foodbank.csv", "shelter.csv"],
    key: "email",
  },
  {
    job: words(
      "table --by north.campaign=post,radio,search --mean south.amount --result-to south --min-count 5 --disclose north.campaign --max-keys 100",
    ),
    files: ["ads.csv", "sales.csv"],
    key: "customer",
  },
  {
    job: words("regress --y north.grade --x south.maths south.reading --max-keys 100"),
    files: ["college.csv", "school.csv"],
    key: "student",
  },
  {
    job: ["link", "--match", PEOPLE, ...words("--take north.diagnosis south.housing")],
    files: ["clinic.csv", "housing.csv"],
  },
];

/** A linkage numbers its links in a random order. */
const comparable = (csv) => csv.replace(/^\d+,/gm, "").split("\n").sort();

const [INTERSECT, TABLE, REGRESS, LINK] = JOBS;
const TURNS = { north: [TABLE, LINK], south: [TABLE, REGRESS], notary: [TABLE, INTERSECT] };

for (const [byCommand, jobs] of Object.entries(TURNS)) {
  test(`the command is ${byCommand}`, async ({ world }) => {
    const people = {};
    for (const { job, files, key } of jobs) {
      const jobFile = world.init(job);
      const reading = key ? ["--key", key] : [];
      const post = (path) => copyFileSync(path, world.path(`post/${basename(path)}`));
      const sit = async (name, ...more) => {
        await people[name]?.reopen();
        people[name] ??= await world.person(name);
        await people[name].add(jobFile, world.path(`${name}.key`), ...more);
        return people[name];
      };
      // The second sender's browser must know its identity before there is an invitation.
      if (byCommand !== "south" && !people.south) await sit("south");

      for (const [index, name] of NAMES.slice(0, 2).entries()) {
        if (name === byCommand) {
          world.send(name, example(files[index]), ...reading);
          continue;
        }
        const sender = await sit(name, example(files[index]), ...world.mailFor(name));
        const column = files[index] === "shelter.csv" ? "E-mail" : key;
        if (key) await sender.field("Column of the identifier").selectOption(column);
        await sender.press("Make the sealed files");
        for (const to of NAMES.slice(index + 1)) post(await sender.save(`Save the file for ${to}`));
      }

      const reader = job.includes("--result-to") ? "south" : "notary";
      if (reader === "south" && byCommand === "notary") {
        world.qprod(world.as("combine", "notary"), "post", "-o", "post");
      } else if (reader === "south") {
        post(
          await (await sit("notary", ...world.mailFor("notary"))).save("Save the file for south"),
        );
      }
      if (reader === byCommand)
        world.qprod(world.as("receive", reader), "post", "-o", "job/result.csv");
      const result =
        reader === byCommand
          ? "job/result.csv"
          : await (await sit(reader, ...world.mailFor(reader))).save("Save as CSV");
      if (reader !== byCommand && reader === "notary") await people[reader].audit();

      const asRehearsed = (text) => text.replaceAll("north", "alice").replaceAll("south", "bob");
      world.qprod(
        job[0],
        files.map(example),
        job.slice(1).map(asRehearsed),
        reading,
        "-o",
        "job/rehearsed.csv",
      );
      const expected = comparable(world.read("job/rehearsed.csv"));
      expect(expected.length).toBeGreaterThan(3);
      expect(comparable(asRehearsed(world.read(result))), job[0]).toEqual(expected);
    }
  });
}
