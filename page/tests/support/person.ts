// Somebody at a real browser, with a profile of their own, who opens the page from the disk.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import {
  type BrowserContext,
  chromium,
  expect,
  firefox,
  type Locator,
  type Page,
} from "@playwright/test";
import axe from "axe-core";

export const ROOT = join(import.meta.dirname, "../../..");
export const PAGE = process.env.QPROD_PAGE ?? join(ROOT, "target/qprod.html");
const PATIENCE = Number(process.env.QPROD_PATIENCE ?? 120) * 1000;

function launch(profile) {
  const shared = { viewport: { width: 1280, height: 900 }, acceptDownloads: true };
  if (process.env.QPROD_FIREFOX) {
    const executablePath = process.env.QPROD_FIREFOX;
    return firefox.launchPersistentContext(profile, {
      ...shared,
      channel: "moz-firefox",
      executablePath,
    });
  }
  // With no Chromium on the path, Playwright uses the one that it installed.
  const find = "command -v chromium || command -v chromium-browser || true";
  const executablePath =
    process.env.QPROD_CHROMIUM ??
    (execFileSync("sh", ["-c", find], { encoding: "utf8" }).trim() || undefined);
  return chromium.launchPersistentContext(profile, {
    ...shared,
    executablePath,
    args: ["--disable-gpu", "--disable-quic"],
  });
}

export class Tab {
  constructor(
    readonly page: Page,
    readonly folder: string,
  ) {}

  field = (label, within: Locator | Page = this.page) =>
    within.getByLabel(label, { exact: true }).filter({ visible: true });
  button = (name, within: Locator | Page = this.page) =>
    within.getByRole("button", { name, exact: true });
  group = (name, within: Locator | Page = this.page) =>
    within.getByRole("group", { name, exact: true });
  press = (name, within?) => this.button(name, within).first().click();
  goTo = (screen) => this.page.getByRole("navigation").getByRole("link", { name: screen }).click();
  unfold = (summary) => this.page.locator("summary:visible", { hasText: summary }).click();
  sees = (text) =>
    expect(this.page.locator(".screen:visible")).toContainText(text, { useInnerText: true });

  /** Adds files through the browser's own dialogue. */
  async add(...paths) {
    await this.goTo("Take part");
    const choosing = this.page.waitForEvent("filechooser");
    await this.press("Add files");
    await (await choosing).setFiles(paths);
    for (const path of paths) await expect(this.button(`Remove ${basename(path)}`)).toBeVisible();
  }

  /** Drops files on the page, as from a folder or a mail program. */
  async drop(...paths) {
    const files = paths.map((path) => ({ name: basename(path), bytes: [...readFileSync(path)] }));
    await this.page.evaluate((files) => {
      const dataTransfer = new DataTransfer();
      for (const { name, bytes } of files)
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
      document.body.dispatchEvent(
        new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }),
      );
    }, files);
  }

  /** Presses a button that downloads a file, and gives that file's path. */
  async save(label) {
    const downloading = this.page.waitForEvent("download");
    await this.press(label);
    const download = await downloading;
    const path = join(this.folder, download.suggestedFilename());
    await download.saveAs(path);
    return path;
  }

  async rowsOf(caption) {
    const rows = this.page.getByRole("table", { name: caption }).getByRole("row");
    await expect(rows.first()).toBeVisible();
    return rows.evaluateAll((all) =>
      all.map((row) => [...row.children].map((cell) => cell.textContent)),
    );
  }

  /** Holds the screen to WCAG 2.2 AA in both colour schemes, and to the page's own words. */
  async audit() {
    await expect(this.page.locator(".busy:visible, [aria-busy=true]:visible")).toHaveCount(0);
    await this.page.evaluate(`window.axe || (() => { ${axe.source} })(), 0`);
    for (const colorScheme of ["dark", "light"] as const) {
      await this.page.emulateMedia({ colorScheme });
      const found = await this.page.evaluate(async (colorScheme) => {
        // Only colours differ between the schemes.
        const rules =
          colorScheme === "dark"
            ? { runOnly: ["color-contrast", "link-in-text-block"] }
            : { rules: { "target-size": { enabled: true } } };
        const { violations } = await window.axe.run({
          ...rules,
          preload: false,
          resultTypes: ["violations"],
        });
        return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
      }, colorScheme);
      expect(found, colorScheme).toEqual([]);
    }
    const text = await this.page.locator("body").innerText();
    expect(text).not.toMatch(/(^|\s)--[a-z]|`qprod /);
    if (!this.page.url().endsWith("#article")) expect(text).not.toMatch(/\b(alice|bob|charlie)\b/i);
  }
}

export class Person extends Tab {
  /** Whatever went wrong in the browser, and every request that was not for the page itself. */
  faults: string[] = [];
  context: BrowserContext;
  identity = { secret: "", public: "" };

  constructor(
    readonly name: string,
    folder: string,
    private readonly script = () => {},
  ) {
    super(undefined, folder);
  }

  async start() {
    this.context = await launch(join(this.folder, "profile"));
    this.context.setDefaultTimeout(PATIENCE);
    this.context.on("request", (request) => {
      const isOwn =
        request.url().startsWith(pathToFileURL(PAGE).href) || /^(blob|data):/.test(request.url());
      if (!isOwn) this.faults.push(`a request for ${request.url()}`);
    });
    this.context.on("weberror", (error) => this.faults.push(String(error.error())));
    this.context.on("console", (line) => line.type() === "error" && this.faults.push(line.text()));
    await this.context.addInitScript(this.script);
    Object.assign(this, { page: (await this.newTab()).page });
    return this;
  }

  async newTab() {
    const page = await this.context.newPage();
    await page.goto(pathToFileURL(PAGE).href);
    await expect(page.getByRole("navigation")).toBeVisible();
    return new Tab(page, this.folder);
  }

  /** Closes the tab, and opens the page again with none of its files. */
  async reopen() {
    const earlier = this.page;
    Object.assign(this, { page: (await this.newTab()).page });
    await earlier.close();
  }

  async restart() {
    await this.context.close();
    await this.start();
  }

  async getIdentity() {
    await this.goTo("Get an identity");
    await this.field("A short name for your organisation").fill(this.name);
    await this.press("Make my identity");
    this.identity = {
      secret: await this.save("Save the secret file"),
      public: await this.save("Save the public file"),
    };
    return this;
  }
}
