// A seed serves once, whatever the browser remembers.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { example, expect, test, words } from "./support/world";

const TABLE = words("table --by north.campaign=post,radio,search --max-keys 100");
const SEND = "Make the sealed files";
const UNANSWERED = "Nobody has answered this invitation before";

async function ready(world, tab) {
  await tab.add(
    world.path("job/job.toml"),
    world.path("south.key"),
    example("sales.csv"),
    ...world.mailFor("south"),
  );
  await tab.field("Column of the identifier").selectOption("customer");
  await tab.sees("sales.csv has");
}

/** The second sender, whose browser saw its identity before the invitation was made. */
async function invited(world, script?, job = TABLE) {
  world.init(job);
  const south = await world.person("south", script);
  await south.add(world.path("south.key"));
  world.send("north", example("ads.csv"), "--key", "customer");
  await ready(world, south);
  return south;
}

test("an answered invitation is refused after a restart, and its message can be saved again", async ({
  world,
}) => {
  const south = await invited(world);
  await south.press(SEND);
  const first = readFileSync(await south.save("Save the file for notary"));

  await south.restart();
  await ready(world, south);
  await south.sees("is spent: an invitation serves once");
  await expect(south.button(SEND)).toHaveCount(0);
  expect(readFileSync(await south.save("Save the file for notary")).equals(first)).toBe(true);
  await south.audit();

  await south.press("Delete this browser’s copy");
  await expect(south.button("Save the file for notary")).toHaveCount(0);
  await south.sees("is spent");
});

const BROWSERS = {
  "with locks": () => {},
  "with no locks": () => Object.defineProperty(navigator, "locks", { value: undefined }),
};
for (const [name, script] of Object.entries(BROWSERS)) {
  test(`of two tabs at once only one answers, ${name}`, async ({ world }) => {
    const south = await invited(world, script);
    const tabs = [south, await south.newTab()];
    await ready(world, tabs[1]);
    // Both press at one moment of the clock.
    const moment = Date.now() + 500;
    for (const tab of tabs) {
      await tab
        .button(SEND)
        .evaluate(
          (button, moment) => setTimeout(() => button.click(), moment - Date.now()),
          moment,
        );
    }
    const outcomes = [];
    for (const tab of tabs) {
      await tab.sees(/Your files to mail|is spent/);
      outcomes.push(await tab.button("Save the file for notary").count());
    }
    expect(outcomes.sort()).toEqual([0, 1]);
  });
}

test("an invitation that is older than the browser's record needs the user's word", async ({
  world,
}) => {
  world.init(TABLE);
  world.send("north", example("ads.csv"), "--key", "customer");
  // Times are in whole seconds.
  await sleep(1000);
  const south = await world.person("south");
  await ready(world, south);
  await south.sees("older than this browser’s record of your identity");
  await expect(south.button(SEND)).toHaveCount(0);
  await south.audit();
  await south.field(UNANSWERED).check();
  await south.press(SEND);
  await south.sees("Your files to mail");
});

test("with no storage every invitation needs it, and the tab still remembers", async ({
  world,
}) => {
  const south = await invited(world, () => {
    IDBFactory.prototype.open = () => {
      throw new DOMException("blocked", "SecurityError");
    };
  });
  await south.sees("lets the page keep no record");
  await expect(south.button(SEND)).toHaveCount(0);
  await south.field(UNANSWERED).check();
  await south.press(SEND);
  await south.sees("could not keep a copy");
  await south.press("Start another run of this job");
  await south.sees("is spent");
  await south.sees("They last only until you close this tab");
});

test("storage that fails for a while is not taken for none", async ({ world }) => {
  const south = await invited(world, () => {
    IDBFactory.prototype.open = () => {
      throw new DOMException("the disk is full", "QuotaExceededError");
    };
  });
  await south.field(UNANSWERED).check();
  await south.press(SEND);
  await south.sees("could not keep its record");
  await expect(south.button("Save the file for notary")).toHaveCount(0);
});

test("no message comes out unless its record was stored", async ({ world }) => {
  const south = await invited(world);
  await south.page.evaluate(() => {
    const put = IDBObjectStore.prototype.put;
    IDBObjectStore.prototype.put = function () {
      IDBObjectStore.prototype.put = put;
      this.transaction.abort();
    };
  });
  await south.press(SEND);
  await south.sees("could not keep its record");
  await expect(south.button("Save the file for notary")).toHaveCount(0);
  await south.press(SEND);
  await south.sees("Your files to mail");
});

test("a stored record of version 1 is kept to, in its marks and its epsilon", async ({ world }) => {
  const south = await invited(world, undefined, [...TABLE, "--epsilon", "0.5"]);
  const { run } = JSON.parse(
    world.qprod(
      world.as("send", "north"),
      "--input",
      example("ads.csv"),
      words("--key customer -o later --json"),
    ),
  );
  const record = {
    version: 1,
    firstSeen: 1_700_000_000,
    spent: { [run]: "2030-01-01 00:00 UTC" },
    epsilon: {
      earlier:
        '{"version":1,"epsilon":"0.75","time":"2024-01-01 00:00 UTC","job_fingerprint":""}\n',
    },
  };
  await south.page.evaluate(
    ([key, record]) =>
      new Promise((resolve) => {
        indexedDB.open("qprod").onsuccess = ({ target }) => {
          const transaction = target.result.transaction("records", "readwrite");
          transaction.objectStore("records").put(record, key);
          transaction.oncomplete = () => resolve(0);
        };
      }),
    [world.read("south.pub").split("_")[0], record],
  );

  await south.restart();
  await ready(world, south);
  await south.sees("would take this identity's total to 1.25");
  await south.field("Your limit on total epsilon").fill("1.2");
  await south.sees("which is past the “Your limit on total epsilon” of 1.2");
  await south.field("Your limit on total epsilon").fill("2");
  await south.sees("of a budget of 2");
  await south.press(SEND);
  await south.press("Start another run of this job");
  await south.sees("would take this identity's total to 1.75");

  await south.press(`Remove ${world.mailFor("south")[0].split("/").at(-1)}`);
  await south.add(world.path(`later/north-to-south-${run.slice(0, 8)}.qprod`));
  await south.sees("is spent");
});
