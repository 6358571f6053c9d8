// A hospital, a council and a university do a whole job with nothing but the page. The guides' pictures
// and a test both follow it, and `look` is called at each screen.
import { example, expect } from "./world";

const RULE = [
  ["given", "name"],
  ["surname", "name"],
  ["born", "date"],
  ["postcode", "id"],
];

async function chooseParties(hospital, others) {
  await hospital.goTo("Write a job");
  await hospital.drop(...others.map((person) => person.identity.public), example("admissions.csv"));
  await hospital.sees("The first rows of admissions.csv");
  const files = [
    "From the secret file of hospital",
    ...others.map(({ name }) => `${name}-public-send-this.txt`),
  ];
  for (const [index, party] of ["First sender", "Second sender", "Third party"].entries()) {
    await hospital
      .field("Public file", hospital.group(party))
      .selectOption({ label: files[index] });
  }
}

async function writeJob(hospital) {
  await hospital.field("By rules on several columns").check();
  for (const [index, [name, kind]] of RULE.entries()) {
    if (index > 0) await hospital.press("Add a column", hospital.group("rule 1"));
    const column = hospital.group(`column ${index + 1}`, hospital.group("rule 1"));
    await hospital.field("Column", column).fill(name);
    await hospital.field("It holds", column).selectOption(kind);
  }
  await hospital.field("How many of them must agree").selectOption("3");

  const by = hospital.group("Split the table by");
  await hospital.press("Add a column", by);
  await hospital.field("Column", by).fill("diagnosis");
  await hospital.press("Fill in from my file");
  await expect(hospital.field("Its values, one on each line")).toHaveValue("asthma\nother");
  await hospital.press("Add a column", by);
  const housing = hospital.group("column 2", by);
  await hospital.field("Whose", housing).selectOption({ label: "council" });
  await hospital.field("Column", housing).fill("housing");
  await hospital.field("Its values, one on each line", housing).fill("damp\ndry");

  await hospital.unfold("Use only some rows");
  await hospital.field("Only rows where").fill("year(hospital.admitted) = 2024");
  await hospital.field("Most people in either file").fill("600");
  await hospital.sees(/hospital sends [\d.]+ [kM]B.*council sends [\d.]+ [kM]B/);
  await expect(hospital.page.getByRole("region", { name: "The job so far" })).toHaveAttribute(
    "aria-busy",
    "false",
  );
}

export async function study(world, look) {
  const hospital = await world.person("hospital");
  await look(hospital, "start");
  const [council, university] = [await world.person("council"), await world.person("university")];
  for (const person of [hospital, council, university]) await person.getIdentity();
  await look(council, "identity");

  await chooseParties(hospital, [council, university]);
  await writeJob(hospital);
  await look(hospital, "write");
  const job = await hospital.save("Save the job file");

  await hospital.press("Take part in this job");
  await hospital.field("Your own number for a person").first().selectOption("patient");
  await hospital.sees("admissions.csv has 560 rows and 370 records");
  await hospital.press("Make the sealed files");
  const invitation = await hospital.save("Save the file for council");
  const fromHospital = await hospital.save("Save the file for university");

  await council.reopen();
  await council.drop(job);
  await council.sees("The parties and their keys");
  await look(council, "job");
  await council.add(invitation, example("homes.csv"), council.identity.secret);
  await expect(council.button("Make the sealed files")).toBeVisible();
  await look(council, "check");
  await council.press("Make the sealed files");
  const fromCouncil = await council.save("Save the file for university");
  await look(council, "sent");

  await university.reopen();
  await university.drop(fromCouncil, university.identity.secret, job);
  await university.sees("The file from hospital is still missing.");
  await look(university, "missing");
  await university.drop(fromHospital);
  const result = await university.save("Save the file for hospital");
  await look(university, "combined");

  await hospital.reopen();
  await hospital.add(job, hospital.identity.secret, result);
  await hospital.sees("What each party learned");
  await look(hospital, "result");
  return { hospital, council, university };
}
