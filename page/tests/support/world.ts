// What a test works in: a folder, the command, and people whose browsers are closed afterwards.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test as base, expect } from "@playwright/test";
import { Person, ROOT } from "./person";

export const example = (name) => join(ROOT, "examples", name);
export const NAMES = ["north", "south", "notary"];

export class World {
  folder = mkdtempSync(join(tmpdir(), "qprod-page-"));
  people: Person[] = [];

  path = (name) => join(this.folder, name);
  read = (name) => readFileSync(name.startsWith("/") ? name : this.path(name), "utf8");

  write(name, content) {
    writeFileSync(this.path(name), content);
    return this.path(name);
  }

  /** Runs the command in the folder. */
  attempt(...words) {
    const command = process.env.QPROD ?? join(ROOT, "target/debug/qprod");
    const env = { ...process.env, XDG_STATE_HOME: this.path("state") };
    const done = spawnSync(command, words.flat(), {
      cwd: this.folder,
      env,
      encoding: "utf8",
      maxBuffer: 1 << 30,
    });
    if (done.error) throw done.error;
    return done;
  }

  qprod(...words) {
    const { status, stdout, stderr } = this.attempt(...words);
    expect(status, stderr).toBe(0);
    return stdout;
  }

  /** Makes the job with the command, and any identity that is not there yet. */
  init(...options) {
    rmSync(this.path("job"), { recursive: true, force: true });
    rmSync(this.path("post"), { recursive: true, force: true });
    mkdirSync(this.path("post"));
    for (const name of NAMES.filter((own) => !readdirSync(this.folder).includes(`${own}.key`))) {
      this.qprod("keygen", "-o", `${name}.key`);
      this.write(`${name}.pub`, this.qprod("pubkey", `${name}.key`));
    }
    const parties = NAMES.flatMap((name, index) => [
      index < 2 ? "--sender" : "--receiver",
      `${name}=${name}.pub`,
    ]);
    this.qprod("init", "job", options.flat(), parties);
    return this.path("job/job.toml");
  }

  as = (step, name) => [step, "job/job.toml", "--as", name, "--identity", `${name}.key`];

  send(name, input, ...reading) {
    const from = name === NAMES[0] ? [] : ["--from", "post"];
    this.qprod(this.as("send", name), "--input", input, reading, from, "-o", "post");
  }

  mailFor = (name) =>
    readdirSync(this.path("post"))
      .filter((file) => file.includes(`-to-${name}-`))
      .map((file) => this.path(`post/${file}`));

  async person(name, script?) {
    const folder = this.path(`${name}-${this.people.length}`);
    mkdirSync(folder);
    const person = new Person(name, folder, script);
    this.people.push(person);
    return person.start();
  }
}

export const test = base.extend<{ world: World }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  world: async ({}, use) => {
    const world = new World();
    await use(world);
    for (const person of world.people) await person.context.close();
    rmSync(world.folder, { recursive: true });
    expect(world.people.flatMap((person) => person.faults)).toEqual([]);
  },
});

export const words = (line) => line.split(" ");
export const cellsOf = (csv) =>
  csv
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
export { expect };
